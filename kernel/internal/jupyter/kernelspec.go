package jupyter

import (
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

//go:embed logo-svg.svg
var logo []byte

// A Spec is a kernelspec: the folder from which Jupyter learns of a kernel.
type Spec struct {
	Name        string
	DisplayName string
	Language    string
	// Command starts the kernel, once the connection file's path is appended.
	Command []string
}

// Dir returns the spec's folder under one of Jupyter's data directories.
func (s Spec) Dir(dataDir string) string { return filepath.Join(dataDir, "kernels", s.Name) }

// Install writes the spec under dataDir, over any earlier one.
func (s Spec) Install(dataDir string) error {
	// A signal goes to the whole process group, and so also stops a cell's child processes.
	interruptMode := "signal"
	if runtime.GOOS == "windows" {
		interruptMode = "message"
	}
	text, err := json.MarshalIndent(object{
		"argv":                    append(append([]string{}, s.Command...), "{connection_file}"),
		"display_name":            s.DisplayName,
		"language":                s.Language,
		"interrupt_mode":          interruptMode,
		"kernel_protocol_version": protocolVersion,
		"metadata":                object{"debugger": false},
	}, "", "  ")
	if err != nil {
		return err
	}
	dir := s.Dir(dataDir)
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, "logo-svg.svg"), logo, 0o644); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, "kernel.json"), append(text, '\n'), 0o644)
}

// Uninstall removes the spec from dataDir, and reports whether it was there.
func (s Spec) Uninstall(dataDir string) (found bool, err error) {
	if _, err := os.Lstat(s.Dir(dataDir)); errors.Is(err, os.ErrNotExist) {
		return false, nil
	}
	return true, os.RemoveAll(s.Dir(dataDir))
}

// UserDataDir returns the directory that `jupyter --data-dir` prints.
func UserDataDir() (string, error) {
	if dir := os.Getenv("JUPYTER_DATA_DIR"); dir != "" {
		return filepath.Abs(dir)
	}
	variable, underHome := "XDG_DATA_HOME", ".local/share/jupyter"
	switch runtime.GOOS {
	case "darwin":
		variable, underHome = "", "Library/Jupyter"
	case "windows":
		variable, underHome = "APPDATA", ".jupyter/data"
	}
	if base := os.Getenv(variable); base != "" {
		return filepath.Abs(filepath.Join(base, "jupyter"))
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("%w; set JUPYTER_DATA_DIR, or give a prefix", err)
	}
	return filepath.Join(home, underHome), nil
}

// PrefixDataDir returns the data directory of an installation prefix.
func PrefixDataDir(prefix string) (string, error) {
	return filepath.Abs(filepath.Join(prefix, "share", "jupyter"))
}

// SysPrefix returns the prefix of the active Python environment.
func SysPrefix() (string, error) {
	for _, variable := range []string{"VIRTUAL_ENV", "CONDA_PREFIX"} {
		if prefix := os.Getenv(variable); prefix != "" {
			return prefix, nil
		}
	}
	for _, python := range []string{"python3", "python"} {
		if out, err := exec.Command(python, "-c", "import sys; print(sys.prefix)").Output(); err == nil {
			return strings.TrimRight(string(out), "\r\n"), nil
		}
	}
	return "", errors.New("no Python environment is active, and no python is on PATH; activate one, or give a prefix")
}
