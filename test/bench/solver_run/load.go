package main

import (
	"encoding/binary"
	"encoding/json"
	"os"
	"path/filepath"

	"gonum.org/v1/gonum/mat"

	"github.com/entroprox/entroprox/solver"
	"github.com/entroprox/entroprox/solver/sparse"
)

type problem struct {
	formula          string
	data             solver.Data
	x0, lower, upper []float64
}

// load reads what Problem.save in solver_problems.py wrote.
func load(folder string) (*problem, error) {
	text, err := os.ReadFile(filepath.Join(folder, "problem.json"))
	if err != nil {
		return nil, err
	}
	var saved struct {
		Formula string
		Arrays  map[string]struct {
			Dims   []int
			Sparse bool
		}
	}
	if err := json.Unmarshal(text, &saved); err != nil {
		return nil, err
	}
	p := &problem{formula: saved.Formula, data: solver.Data{}}
	special := map[string]*[]float64{"x0": &p.x0, "lower": &p.lower, "upper": &p.upper}
	for name, array := range saved.Arrays {
		values, err := readDoubles(filepath.Join(folder, name))
		switch {
		case err != nil:
		case special[name] != nil:
			*special[name] = values
		case array.Sparse:
			k := len(values) / 3
			p.data[name], err = sparse.FromTriplets(array.Dims[0], array.Dims[1], integers(values[:k]), integers(values[k:2*k]), values[2*k:])
		case len(array.Dims) == 2:
			p.data[name] = mat.NewDense(array.Dims[0], array.Dims[1], values)
		default:
			p.data[name] = values
		}
		if err != nil {
			return nil, err
		}
	}
	return p, nil
}

func readDoubles(path string) ([]float64, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	values := make([]float64, len(raw)/8)
	_, err = binary.Decode(raw, binary.LittleEndian, values)
	return values, err
}

func integers(values []float64) []int {
	whole := make([]int, len(values))
	for k, v := range values {
		whole[k] = int(v)
	}
	return whole
}
