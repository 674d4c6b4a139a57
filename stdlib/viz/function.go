package viz

import (
	"reflect"

	"github.com/entroprox/entroprox/solver"
)

// ofPoint returns f, in any form that figures take, as a function of n variables.
func (c *chart) ofPoint(f any, n int) func(x []float64) float64 {
	if v := reflect.ValueOf(f); !v.IsValid() || (v.Kind() == reflect.Func || v.Kind() == reflect.Pointer) && v.IsNil() {
		c.failf("the function is nil")
	}
	if g, ok := f.(*solver.Function); ok {
		if err := g.Err(); err != nil {
			c.failf("%v", err)
		}
		if size := g.Size(); size != 0 && size != n {
			c.failf("the function takes %s, but the figure has points of %d; viz.Slice shows a function along a segment", count(size, "variable"), n)
		}
		return g.Eval
	}
	if g, ok := as[func([]float64) float64](f); ok {
		return g
	}
	if g, ok := as[func(float64) float64](f); ok && n == 1 {
		return func(x []float64) float64 { return g(x[0]) }
	}
	if g, ok := as[func(_, _ float64) float64](f); ok && n == 2 {
		return func(x []float64) float64 { return g(x[0], x[1]) }
	}
	short := map[int]string{1: "a func(x float64) float64, ", 2: "a func(x, y float64) float64, "}[n]
	c.failf("the function must be %sa *solver.Function or a func([]float64) float64, not %T", short, f)
	return nil
}

func (c *chart) ofOneVariable(f any) func(float64) float64 {
	eval, x := c.ofPoint(f, 1), make([]float64, 1)
	return func(t float64) float64 {
		x[0] = t
		return eval(x)
	}
}

// as converts f to the function type F, also from a named type.
func as[F any](f any) (converted F, ok bool) {
	v, target := reflect.ValueOf(f), reflect.TypeFor[F]()
	if !v.CanConvert(target) {
		return converted, false
	}
	return v.Convert(target).Interface().(F), true
}
