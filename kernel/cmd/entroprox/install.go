package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"

	"github.com/entroprox/entroprox/kernel/internal/jupyter"
)

var spec = jupyter.Spec{Name: "entroprox", DisplayName: "Go (entroprox)", Language: "go"}

func install(args []string) error {
	dataDir, err := place("install", args)
	if err != nil {
		return err
	}
	binary, err := os.Executable()
	if err != nil {
		return err
	}
	if strings.Contains(binary, string(os.PathSeparator)+"go-build") {
		return errors.New(`a binary made by "go run" is temporary, so Jupyter would lose it; use ./install.sh or "go build"`)
	}
	spec.Command = []string{binary, "kernel"}
	if err := spec.Install(dataDir); err != nil {
		return fmt.Errorf("cannot install the kernel: %w", err)
	}
	fmt.Printf("Installed the kernel %q in %s\n", spec.DisplayName, spec.Dir(dataDir))
	return nil
}

func uninstall(args []string) error {
	dataDir, err := place("uninstall", args)
	if err != nil {
		return err
	}
	switch found, err := spec.Uninstall(dataDir); {
	case err != nil:
		return fmt.Errorf("cannot remove the kernel: %w", err)
	case found:
		fmt.Println("Removed", spec.Dir(dataDir))
	default:
		fmt.Println("Nothing to remove: there is no", spec.Dir(dataDir))
	}
	return nil
}

// place returns the Jupyter data directory that the flags choose.
func place(command string, args []string) (string, error) {
	flags := flag.NewFlagSet(command, flag.ContinueOnError)
	user := flags.Bool("user", false, "")
	sysPrefix := flags.Bool("sys-prefix", false, "")
	prefix := flags.String("prefix", "", "")
	rest, err := parse(flags, args)
	switch {
	case err != nil:
		return "", err
	case len(rest) > 0:
		return "", usageError(fmt.Sprintf("%s takes no argument %q", command, rest[0]))
	case flags.NFlag() > 1:
		return "", usageError("give only one of --user, --sys-prefix and --prefix")
	case flags.NFlag() == 0 || *user:
		return jupyter.UserDataDir()
	case *sysPrefix:
		if *prefix, err = jupyter.SysPrefix(); err != nil {
			return "", err
		}
	case *prefix == "":
		return "", usageError("--prefix needs a folder")
	}
	return jupyter.PrefixDataDir(*prefix)
}
