// Entroprox is a Go notebook for optimisation: a Jupyter kernel, a runner of
// scripts and notebooks, and a prompt. Run "entroprox --help" for its usage.
package main

import (
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"go/token"
	"io"
	"os"
	"runtime"
	"strings"

	"github.com/entroprox/entroprox/kernel/internal/terminal"
)

const version = "0.1.0"

//go:embed help.txt
var help string

var banner = fmt.Sprintf("entroprox %s (%s %s/%s)", version, runtime.Version(), runtime.GOOS, runtime.GOARCH)

// A usageError is a wrong command line.
type usageError string

func (e usageError) Error() string { return string(e) }

func main() {
	stderr := os.Stderr // the kernel replaces the variable
	err := dispatch(os.Args[1:])
	_, misused := errors.AsType[usageError](err)
	switch {
	case err == nil:
	case errors.Is(err, flag.ErrHelp):
		fmt.Print(help)
	case errors.Is(err, terminal.ErrInterrupted):
		os.Exit(130)
	case errors.Is(err, terminal.ErrFailed):
		os.Exit(1)
	case misused:
		fmt.Fprintf(stderr, "entroprox: %v\nRun \"entroprox --help\" for the usage.\n", err)
		os.Exit(2)
	default:
		fmt.Fprintf(stderr, "entroprox: %v\n", err)
		os.Exit(1)
	}
}

func dispatch(args []string) error {
	if len(args) == 0 {
		return terminal.Prompt(banner)
	}
	switch command := args[0]; command {
	case "run":
		return run(args[1:])
	case "install":
		return install(args[1:])
	case "uninstall":
		return uninstall(args[1:])
	case "kernel":
		return kernel(args[1:])
	case "--version", "-version", "version":
		fmt.Println(banner)
		return nil
	case "--help", "-help", "-h", "help":
		return flag.ErrHelp
	default:
		if info, err := os.Stat(command); err == nil && !info.IsDir() {
			return usageError(fmt.Sprintf("to run a file, say: entroprox run %s", command))
		}
		return usageError(fmt.Sprintf("%q is not a command", command))
	}
}

func run(args []string) error {
	flags := flag.NewFlagSet("run", flag.ContinueOnError)
	out := flags.String("out", "", "")
	set := map[string]string{}
	flags.Func("set", "", func(setting string) error {
		name, value, ok := strings.Cut(setting, "=")
		if name = strings.TrimSpace(name); !ok || !token.IsIdentifier(name) {
			return errors.New("it must have the form NAME=VALUE")
		}
		set[name] = value
		return nil
	})
	files, err := parse(flags, args)
	if err != nil {
		return err
	}
	if len(files) != 1 {
		return usageError(fmt.Sprintf("run takes one file, and was given %d", len(files)))
	}
	return terminal.Run(files[0], *out, set)
}

// parse returns the arguments that are not flags. Flags may come after them.
func parse(flags *flag.FlagSet, args []string) (rest []string, err error) {
	flags.SetOutput(io.Discard)
	for {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			return nil, err
		} else if err != nil {
			return nil, usageError(fmt.Sprintf("%s: %v", flags.Name(), err))
		}
		if flags.NArg() == 0 {
			return rest, nil
		}
		rest, args = append(rest, flags.Arg(0)), flags.Args()[1:]
	}
}
