#!/bin/sh
# Usage: setup_env.sh PYTHON VENV [EXTRAS]
# Makes VENV with this package in it, on a sourced ROS 2, else on ROS 2 wheels, else with no ROS.
set -eu
python=$1 venv=$2 extras=${3:-}
wheels=${ROS_WHEELS:-jazzy}

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))' || {
    echo "carfollow_ros needs Python 3.10 or later. Name one: make PYTHON=python3.12" >&2
    exit 2
}

ros=$wheels options=
if [ -n "${ROS_DISTRO:-}" ] && "$python" -c 'import rclpy' 2>/dev/null; then
    ros=sourced-$ROS_DISTRO options=--system-site-packages
fi

# The wheels' libraries and a sourced ROS must never meet in one process.
if [ -f "$venv/.ros" ] && [ "$(cat "$venv/.ros")" != "$ros" ]; then
    echo "$venv was made for ROS '$(cat "$venv/.ros")', and this shell asks for '$ros'." >&2
    echo "Delete it, or use another: make VENV=.venv-$ros" >&2
    exit 2
fi
[ -x "$venv/bin/pip" ] || "$python" -m venv $options "$venv"
echo "$ros" > "$venv/.ros"

log=$venv/install.log
install() {
    stamp=$venv/.installed-$1
    [ -n "$(find "$stamp" -newer setup.py 2>/dev/null)" ] && return
    echo "Installing carfollow_ros${1:+[$1]} into $venv ..." >&2
    "$venv/bin/python" -m pip install --editable ".${1:+[$1]}" > "$log" 2>&1 && touch "$stamp"
}

install "$extras" || { tail -n 20 "$log" >&2; exit 1; }
case $ros in
    sourced-* | none) ;;
    *) install "$wheels" ||
        echo "No ROS 2 can be had here: none is sourced and its wheels did not install" \
             "(see $log). Simulations run in-process." >&2 ;;
esac
