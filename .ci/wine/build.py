"""scripts/build.py's freezing, under Wine, in two steps between which mingw links the search.

build.py object FOLDER   numba writes search.o there, as there is no Microsoft compiler to call
build.py freeze FOLDER   PyInstaller runs, with the search that is now linked there
"""

import runpy
import shutil
import sys
from pathlib import Path

sys.path.insert(0, str(Path.cwd()))
step, folder = sys.argv[1], Path(sys.argv[2]).resolve()

if step == "object":
    from numba.pycc import CC, platform

    def keep_object(module):
        shutil.move(module._compile_object_files(module.output_dir)[0][0], folder / "search.o")

    platform.external_compiler_works, CC.compile = lambda: True, keep_object
    sys.argv = ["compile_search.py", str(folder)]
    runpy.run_path("scripts/compile_search.py", run_name="__main__")
else:
    import PyInstaller.__main__ as pyinstaller

    from scripts import build, freezing

    freezing.compile_search = lambda work: str(folder)
    build.run_python = lambda *arguments, cwd: pyinstaller.run(list(arguments[2:]))
    build.freeze()
