from ddsviz.ui import shell
from ddsviz.ui.choose.page import render

if __name__ == "__main__":
    shell.show(render)
