#!/bin/sh
# Installs Dispatch Desk for this user, with a menu entry. "install.sh --remove" undoes it.
set -eu
here=$(cd "$(dirname "$0")" && pwd -P)
data=${XDG_DATA_HOME:-$HOME/.local/share}
target=$data/dispatch-desk-program
entry=$data/applications/dispatch-desk.desktop
link=$HOME/.local/bin/dispatch-desk

if [ "${1:-}" = --remove ]; then
    rm -rf "$target" "$entry" "$link"
    echo "Removed Dispatch Desk. Your cases, settings and attempts are untouched."
    exit 0
fi
mkdir -p "$data/applications" "$HOME/.local/bin"
if [ "$here" != "$(cd "$target" 2>/dev/null && pwd -P)" ]; then
    rm -rf "$target.new"
    cp -R "$here" "$target.new"
    chmod -R u+w "$target.new"
    rm -rf "$target"
    mv "$target.new" "$target"
fi
ln -sf "$target/dispatch-desk" "$link"
# A desktop entry's Exec has its own quoting, and then every backslash is doubled.
quoted=$(printf '%s' "$target/dispatch-desk" | sed 's/[\\"`$]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
cat > "$entry" <<ENTRY
[Desktop Entry]
Type=Application
Name=Dispatch Desk
Comment=Economic dispatch with prohibited zones and spinning reserve
Exec="$quoted" %f
Icon=$target/_internal/resources/icons/dispatch-desk.svg
Terminal=false
Categories=Science;Engineering;
ENTRY
echo "Installed. Dispatch Desk is in your menu, and the command is $link."
