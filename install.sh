#!/bin/sh
# Builds entroprox and registers it with Jupyter. See --help.
set -eu

usage() {
	cat <<'END'
Usage: install.sh [--prefix DIR] [--lab [-- JUPYTERLAB ARGUMENTS]]

Builds ~/.local/bin/entroprox, and registers the kernel "Go (entroprox)" for this user.

  --prefix DIR  write only DIR/bin/entroprox and DIR/share/jupyter/kernels/entroprox
  --lab         then open the notebooks in JupyterLab. With none on PATH, one is
                first put in a private virtual environment
END
}

say() { printf '%s\n' "$@" >&2; }

fail() {
	say "$@"
	exit 1
}

misuse() {
	say "install.sh: $1" ""
	usage >&2
	exit 2
}

find_root() {
	script=$0
	while [ -L "$script" ]; do
		target=$(readlink -- "$script")
		case $target in
		/*) script=$target ;;
		*) script=$(dirname -- "$script")/$target ;;
		esac
	done
	CDPATH='' cd -- "$(dirname -- "$script")" && pwd
}

check_go() {
	needed=$(sed -n 's/^go 1\.\([0-9]*\).*/\1/p' "$root/go.mod")
	advice="entroprox needs Go 1.$needed or later to build. Get it from https://go.dev/dl/, and run this again."
	command -v go >/dev/null || fail "There is no go on PATH." "$advice"
	# Inside the module, a go that may fetch a newer toolchain does so and reports that one.
	found=$(cd "$root" && go version 2>&1) || fail "$found" "$advice"
	minor=$(printf '%s\n' "$found" | sed -n 's/^go version .*go1\.\([0-9][0-9]*\).*/\1/p')
	[ "${minor:-0}" -ge "$needed" ] || fail "This Go is too old: $found" "$advice"
}

# Puts packages in the private environment, unless the file $1 in it shows them to be there.
provide() {
	evidence=$1
	shift
	[ ! -e "$venv/$evidence" ] || return 0
	command -v python3 >/dev/null || {
		say "There is no python3 on PATH."
		return 1
	}
	say "Installing $* in $venv ..."
	{ "$venv/bin/python" -m pip --version >/dev/null 2>&1 || python3 -m venv --clear "$venv"; } &&
		"$venv/bin/python" -m pip install --quiet --disable-pip-version-check "$@"
}

add_jupyter_path() {
	JUPYTER_PATH=$1${JUPYTER_PATH:+:$JUPYTER_PATH}
	export JUPYTER_PATH
}

open_lab() {
	venv=${XDG_DATA_HOME:-$HOME/.local/share}/entroprox/lab
	widgets=share/jupyter/labextensions/@jupyter-widgets/jupyterlab-manager
	if jupyter-lab --version >/dev/null 2>&1; then
		set -- jupyter-lab "$@"
		# The user's own environment is not ours to change, so the widgets are lent to it.
		if ! jupyter-labextension list 2>&1 | grep -q jupyterlab-manager; then
			say "Your JupyterLab lacks jupyterlab_widgets, which sliders need. Install that beside it to have them always."
			if provide "$widgets" jupyterlab_widgets; then add_jupyter_path "$venv/share/jupyter"; fi
		fi
	else
		# An interrupted installation, or one whose Python has gone, is begun again.
		"$venv/bin/python" -m jupyterlab --version >/dev/null 2>&1 || rm -rf "$venv"
		provide bin/jupyter-lab 'jupyterlab>=4' jupyterlab_widgets || fail "" \
			"JupyterLab could not be installed: it needs Python 3 with venv and pip, and a network." \
			"The kernel is installed all the same. Notebooks and scripts also run without Jupyter:" \
			"  \"$binary\" run FILE --out figures"
		provide "$widgets" jupyterlab_widgets || say "Sliders will not move without jupyterlab_widgets."
		set -- "$venv/bin/python" -m jupyterlab "$@"
	fi
	[ -z "$prefix" ] || add_jupyter_path "$prefix/share/jupyter"
	case $(id -u):$* in
	0:*--allow-root*) ;;
	0:*) say "JupyterLab may refuse to run as root. If so, say: $0 --lab -- --allow-root" ;;
	esac
	cd "$root/notebooks"
	exec "$@"
}

lab=false
prefix=
while [ $# -gt 0 ]; do
	option=$1
	shift
	case $option in
	--lab) lab=true ;;
	--prefix | --prefix=*)
		case $option in
		*=*) prefix=${option#*=} ;;
		*) prefix=${1-} && [ $# -gt 0 ] && shift ;;
		esac
		case $prefix in
		'' | -*) misuse "--prefix needs a folder" ;;
		/*) ;;
		\~/*) prefix=$HOME/${prefix#??} ;; # no shell expands --prefix=~/x
		*) prefix=$PWD/$prefix ;;
		esac
		;;
	-h | --help)
		usage
		exit 0
		;;
	--) break ;;
	*) misuse "unknown option $option" ;;
	esac
done
[ $# -eq 0 ] || $lab || misuse "arguments after -- are for JupyterLab, and need --lab"

root=$(find_root)
check_go
bin=${prefix:-$HOME/.local}/bin
binary=$bin/entroprox$(go env GOEXE)
if ! mkdir -p "$bin" || [ ! -w "$bin" ]; then
	fail "Cannot write to $bin. Choose another place with --prefix."
fi

say "Building $binary (the first build takes a few minutes) ..."
(cd "$root" && CGO_ENABLED=0 GOWORK=off go build -buildvcs=false -ldflags='-s -w' -o "$binary" ./kernel/cmd/entroprox)
if [ -n "$prefix" ]; then
	"$binary" install --prefix "$prefix"
else
	"$binary" install --user
fi
case :$PATH: in
*:"$bin":*) ;;
*) say "To use the entroprox command by name, add $bin to your PATH. Jupyter does not need that." ;;
esac

if $lab; then open_lab "$@"; fi
