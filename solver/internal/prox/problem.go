// Package prox minimises a function over a box by entropy-like proximal steps,
//
//	x^k ∈ argmin f(x) + μ_k d(x, x^{k−1}),   d(x, y) = Σ y_i ln(y_i/x_i) + x_i − y_i,
//
// after Chen and Pan, "A proximal-like algorithm for a class of nonconvex
// programming" (2008).
//
// [SolvePaper] is the algorithm of that paper's Section 4. [Solve] is the same
// iteration made fast. It gives each subproblem one Newton or quasi-Newton step
// (distance.go), searches along a path that bends at the bounds (search.go),
// and stops by tests that do not depend on units (stop.go), which it confirms
// with true curvature and with probes along rays (probe.go). It then looks
// out for corners (corner.go) and poles (pole.go), which pass those tests.
//
// Both call the objective only inside the box, and only on the caller's
// goroutine.
package prox

import "errors"

// Problem is a function to minimise over a box.
type Problem struct {
	// Value returns f(x), and neither keeps nor changes x.
	Value func(x []float64) float64
	// Gradient sets dst to ∇f(x). If there is a Curvature, x is the latest
	// argument of Value. If Gradient is nil, it comes from differences.
	Gradient func(dst, x []float64)
	// Curvature gives second derivatives. If it is nil they come from
	// differences.
	Curvature Curvature
	// Smooth, if not nil, rounds the kinks of f to the given width, relative
	// to the size of their arguments at the first x.
	Smooth func(level float64, x []float64)
	// Outer, if not nil, is the increasing function that turns a value into the
	// objective as it was written.
	Outer func(value float64) float64
	// Floor is a value that f is never below, or −Inf.
	Floor float64
	// Lower and Upper hold a bound for each variable.
	Lower, Upper []float64

	// Global says that every stationary point is a global minimum.
	Global bool
	// Convex says that f is convex.
	Convex bool
	// Quadratic says that the Hessian is constant.
	Quadratic bool
	// SumOfSquares says that Curvature offers the Gauss-Newton matrix.
	SumOfSquares bool
	// Rough says that Curvature rests on differences of a closure, which may have
	// kinks that nobody knows of.
	Rough bool
	// CheckGradient asks for Gradient to be compared with differences.
	CheckGradient bool
}

// Curvature gives second derivatives at the latest argument of Problem.Value.
type Curvature interface {
	HessVec(dst, v []float64)
	HessDiag(dst []float64)
	// Hessian fills an n×n matrix by rows.
	Hessian(dst []float64)
	// SetGaussNewton switches the three above to the Gauss-Newton matrix.
	SetGaussNewton(on bool)
	// Cost estimates the nanoseconds of one HessVec and of one Hessian.
	Cost() (product, hessian float64)
}

// Method selects the curvature that [Solve] steps with.
type Method int

// The methods. Choose picks by the problem, and may change during a solve.
const (
	Choose Method = iota
	Newton
	QuasiNewton
)

// Settings control a solve. None has a default.
type Settings struct {
	Method         Method
	Memory         int // pairs kept by QuasiNewton
	Tolerance      float64
	MaxEvaluations int
	MaxIterations  int
	// Poll is called between any two pieces of work, with the evaluations so
	// far. An error from it ends the solve.
	Poll func(evaluations int) error
	// Record is called with the start and each iterate. An error from it ends
	// the solve. It must not keep the step's X.
	Record func(Step) error
}

// Step describes an iterate.
type Step struct {
	Iteration, Evaluations int
	Mu, F, Residual        float64
	X                      []float64
}

// Outcome is where a solve ended.
type Outcome struct {
	// X is the best point, and F the value there. F is NaN if the solve ended
	// before its first value.
	X                       []float64
	F                       float64
	Iterations, Evaluations int
	// Method is the one that took the steps.
	Method Method
	// RuleOnly says that only the paper's stopping rule holds at X.
	RuleOnly bool
	// Note qualifies a success.
	Note string
	// Err is nil for a success. Otherwise it is a [*Failure], a [*Panic], or
	// came from Poll or Record.
	Err error
}

// The kinds of [Failure].
var (
	ErrStart     = errors.New("bad start")
	ErrUnbounded = errors.New("unbounded")
	ErrStalled   = errors.New("stalled")
	ErrLimit     = errors.New("limit reached")
	ErrGradient  = errors.New("wrong gradient")
)

// Failure is an unsuccessful end, with its cause in the user's terms.
type Failure struct {
	Kind   error
	Detail string
}

func (f *Failure) Error() string { return f.Kind.Error() + ": " + f.Detail }
func (f *Failure) Unwrap() error { return f.Kind }

// Panic carries the value of a panic in a function of the Problem or Settings.
type Panic struct{ Value any }

func (*Panic) Error() string { return "panic in a callback" }
