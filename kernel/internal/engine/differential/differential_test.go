package differential

import (
	"flag"
	"fmt"
	"go/format"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"strings"
	"testing"
)

var seeds = flag.String("seeds", "1-200", "the seed, or range of seeds, of the programs to generate")

// batchSize programs are compiled together, and run as cells in one process,
// which has room for only so many methods.
const batchSize = 200

func TestGenerated(t *testing.T) {
	var first, last int
	switch n, _ := fmt.Sscanf(*seeds, "%d-%d", &first, &last); {
	case n == 0 || first < 0 || n == 2 && last < first:
		t.Fatalf("-seeds=%s is neither a seed nor a range such as 1-5000", *seeds)
	case n == 1:
		last = first
	case testing.Short():
		last = min(last, first+9)
	}
	if last-first < batchSize {
		compareBatch(t, first, last)
		return
	}
	for ; first <= last; first += batchSize {
		batch := fmt.Sprintf("%d-%d", first, min(first+batchSize-1, last))
		t.Run(batch, func(t *testing.T) {
			t.Parallel()
			// With -test.v, even a crash comes after its seed.
			output, err := exec.Command(os.Args[0], "-test.run=^TestGenerated$", "-test.v", "-seeds="+batch).CombinedOutput()
			if err != nil {
				t.Errorf("%v\n%s", err, output)
			}
		})
	}
}

func compareBatch(t *testing.T, first, last int) {
	defer debug.SetGCPercent(debug.SetGCPercent(400)) // saves a quarter of the time
	var programs []program
	for seed := first; seed <= last; seed++ {
		programs = append(programs, program(Generate(seed)))
	}
	outputs := compiledOutputs(t, programs)
	for i, p := range programs {
		t.Run(fmt.Sprint("seed=", first+i), func(t *testing.T) {
			if fault := difference(p.cells(), outputs[i]); fault != "" {
				formatted, _ := format.Source([]byte(p)) // it has compiled
				t.Errorf("%s\n\nThe program of -seeds=%d:\n%s", fault, first+i, formatted)
			}
		})
	}
}

func TestNumericalPrograms(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.go")
	if len(paths) == 0 {
		t.Fatal("no programs")
	}
	var programs []program
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		programs = append(programs, program(strings.ReplaceAll(string(text), "\r", "")))
	}
	outputs := compiledOutputs(t, programs)
	for i, p := range programs {
		t.Run(filepath.Base(paths[i]), func(t *testing.T) {
			if outputs[i] == "" {
				t.Error("it prints nothing")
			}
			for how, cells := range map[string][]string{"as cells": p.cells(), "pasted whole": {string(p)}} {
				if fault := difference(cells, outputs[i]); fault != "" {
					t.Errorf("%s, %s", how, fault)
				}
			}
		})
	}
}

func TestDifferencesAreFound(t *testing.T) {
	p := program(Generate(1))
	want := compiledOutputs(t, []program{p})[0]
	if fault := difference(p.cells(), want); fault != "" {
		t.Fatal(fault)
	}
	for name, cells := range map[string][]string{
		"a changed value": program(strings.ReplaceAll(string(p), `Println("#`, `Println("#0`)).cells(),
		"missing output":  p.cells()[:len(p.cells())-1],
		"extra output":    append(p.cells(), "fmt.Println()"),
		"a panic":         append(p.cells(), "panic(1)"),
		"a refusal":       append(p.cells(), "undefined()"),
	} {
		if difference(cells, want) == "" {
			t.Errorf("%s went unnoticed", name)
		}
	}
}

func TestSeedsFixPrograms(t *testing.T) {
	first, again := Generate(7), Generate(7)
	if first != again {
		t.Error("one seed gave two programs")
	}
	if strings.ReplaceAll(first, "_7", "_8") == Generate(8) {
		t.Error("two seeds gave one program")
	}
}
