# Sourced by .ci/windows, with $work set. Makes a Windows Python with the pinned packages under
# Debian 12's Wine, and makes up for what that Wine lacks of Windows 10.

packages=$work/python/Lib/site-packages
system=$work/prefix/drive_c/windows/system32
export WINEPREFIX=$work/prefix WINEDEBUG=-all LANG=C.UTF-8
export WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe,winedbg.exe=;ucrtbase,mscms=n,b'
unset PYTHONDONTWRITEBYTECODE PYTHONUNBUFFERED PYTHONPATH

# Python does not start under Wine if its output is a Linux file, so it is always piped.
windows() { wine "$@" 2>&1 </dev/null | cat; }
windows_python() {
    WINEPATH="Z:$work/python;Z:$work/python/Library/bin" windows "$work/python/python.exe" "$@"
}

install_tools() {
    local sudo
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    $sudo dpkg --add-architecture i386  # The installers that NSIS makes are 32-bit.
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        wine wine64 wine32:i386 nsis gcc-mingw-w64-x86-64-win32 xvfb xauth fonts-dejavu-core >/dev/null
}

install_python() {
    MAMBA_ROOT_PREFIX=$work/mamba CONDA_OVERRIDE_WIN=10 micromamba create -qy --platform win-64 \
        -p "$work/python" --override-channels -c conda-forge python=3.11 icu=78
    rm -rf "$work/python/lib"  # Linux's layout, which would hide Lib.
    python3 - <<'END' >"$work/wanted.txt"
import tomllib
project = tomllib.load(open("pyproject.toml", "rb"))["project"]
extras = project["optional-dependencies"]
print(*project["dependencies"], *extras["check"], *extras["build"], sep="\n")
# pip would choose these by the system that it runs on.
print("colorama", "pefile", "pywin32-ctypes", sep="\n")
END
    sed "s/ ; sys_platform == 'win32'//" scripts/constraints.txt >"$work/pins.txt"
    python3 -m pip install -q --no-compile --platform win_amd64 --python-version 3.11 \
        --only-binary=:all: --upgrade --target "$packages" -c "$work/pins.txt" -r "$work/wanted.txt"
}

# A library that passes each call on, as its input says.
forwarder() {
    { echo EXPORTS; cat; } >"$work/$1.def"
    x86_64-w64-mingw32-ld --shared -e 0 -o "$system/$1.dll" "$work/$1.def"
}

make_prefix() {
    windows wineboot -i
    windows winecfg -v win10
    wineserver -w
    rm "$system"/{ucrtbase,mscms}.dll
    cp "$work/python/ucrtbase.dll" "$work"/python/Library/bin/icu{uc,dt}78.dll "$system"
    cp /usr/share/fonts/truetype/dejavu/*.ttf "$system/../Fonts"
    x86_64-w64-mingw32-objdump -p "$packages/PySide6/Qt6Core.dll" |
        awk 'tolower($3) ~ /^ucnv_/ { print $3 " = icuuc78." $3 "_78" }' | forwarder icuuc
    echo 'ProcessPrng = advapi32.SystemFunction036' | forwarder bcryptprimitives
    printf '__declspec(dllexport) void *%s(void) { return 0; }\n' GetColorProfileFromHandle \
        CloseColorProfile WcsCreateIccProfile OpenColorProfileW |
        x86_64-w64-mingw32-gcc -shared -xc - -o "$system/mscms.dll"
}

# Turns search.o, in a folder, into the extension module.
link_search() {
    echo 'int _fltused;' >"$1/floats.c"
    x86_64-w64-mingw32-gcc -w -O1 -shared -static -DMS_WIN64 -DPYCC_USE_NRT=0 \
        -DPYCC_MODULE_NAME=dispatch_desk_search -DNUMBA_LAPACK_BUILD_ILP64=0 \
        -I"$work/python/include" -I"$packages/numpy/_core/include" \
        "$1/search.o" "$packages/numba/pycc/modulemixin.c" "$1/floats.c" "$work/python/python311.dll" \
        -Wl,--defsym,__chkstk=___chkstk_ms,-u,___chkstk_ms,--export-all-symbols \
        -o "$1/dispatch_desk_search.pyd"
}
