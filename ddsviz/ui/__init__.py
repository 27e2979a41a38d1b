"""The Streamlit app: the only layer that imports Streamlit."""
