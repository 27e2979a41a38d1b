"""The app's entry point: `streamlit run app.py`."""

from ddsviz.ui import shell

# A spawned worker process imports this file too, and must not draw anything.
if __name__ == "__main__":
    shell.main()
