package prox

import (
	"math"
	"math/rand/v2"
	"slices"
)

// run is the state of a solve from one start.
type run struct {
	evaluator
	n int

	// The iterate, and a trial point. They swap when a trial is accepted.
	x, g, xt, gt []float64
	f            float64
	// current is true while x is the latest argument of Value.
	current bool

	x0, size0 []float64 // the start, and each variable's size there
	f0        float64
	origin    point     // the start of the first run, which others may succeed
	size      []float64 // the largest |x_i| so far
	b         []float64 // the model's diagonal, never negative
	d         []float64 // the distance's curvature; +Inf holds a variable still
	weight    []float64 // the part of d that is proportional to μ, without μ
	p         []float64 // the step
	mu        float64
	// span is the length in which the distance measures each variable, and
	// typical the weight on it, in the units of f.
	span    []float64
	typical float64
	// shift is the multiple of b that makes the model convex.
	shift float64
	// energy is Σ b_i x_i², the size of x in the units of f.
	energy, peakEnergy float64

	// slop is a change in f too small to pursue, while f is only a smoothed stand-in.
	slop float64
	// kinks says that f is a formula with kinks, whether or not this run smooths them.
	kinks bool
	// trueF0 is f0 without smoothing, and blur the error that smoothing left in f.
	trueF0, blur float64
	// hairline is true once the smoothing is too narrow to matter, and steps may
	// fail to resolve it.
	hairline bool

	newton *newton
	secant secant // nil when every step is Newton's
	diff   *differences
	noise  noise
	snaps  backoff
	random *rand.Rand

	iterations, secantSteps int
	// reversals counts the recent steps that were cut short and still overshot.
	reversals int
	kinkTurns int
	note      string
}

type point struct {
	x []float64
	f float64
}

// firstMu is cautious where a long first step could lose the start's basin.
func (p *Problem) firstMu() float64 {
	if p.Global {
		return 0.1
	}
	return 1
}

// Solve minimises p from x0, which must be finite and is not changed.
func Solve(p Problem, x0 []float64, s Settings) Outcome {
	r, err := newRun(p, p.Clamp(x0), s).solveCorners()
	method := Newton
	if s.Method == QuasiNewton || 2*r.secantSteps > r.iterations {
		method = QuasiNewton
	}
	return Outcome{X: r.x, F: r.f, Iterations: r.iterations, Evaluations: r.evaluations, Method: method, Note: r.note, Err: err}
}

// attempt solves the problem, and returns the run that has the result.
func (r *run) attempt() (*run, error) {
	if r.Smooth != nil {
		return r.solveSmoothed()
	}
	return r, r.guard(r.solve)
}

// successor returns a fresh run of p from x, which goes on with r's counts. The value
// there, f, stands if the run is ended before it has its own.
func (r *run) successor(p Problem, x []float64, f float64) *run {
	next := newRun(p, p.Clamp(x), r.Settings)
	next.f, next.evaluations, next.iterations = f, r.evaluations, r.iterations+1
	next.kinks, next.origin = r.kinks, r.origin
	if r.grownBy(r.x, 1e10) < 0 {
		for i, size := range r.size {
			next.size[i] = max(next.size[i], size) // A start near a bound is no guide to the size.
		}
	}
	return next
}

func newRun(p Problem, x []float64, s Settings) *run {
	n := len(x)
	vector := func() []float64 { return make([]float64, n) }
	r := &run{
		evaluator: evaluator{Problem: p, Settings: s},
		n:         n, x: x, f: math.NaN(), mu: p.firstMu(), kinks: p.Smooth != nil,
		g: vector(), xt: vector(), gt: vector(), b: vector(), d: vector(), weight: vector(), p: vector(),
		size0:  p.startSizes(x),
		random: rand.New(rand.NewPCG(1, 2)),
	}
	r.size, r.span = slices.Clone(r.size0), slices.Clone(r.size0)
	if p.Curvature == nil {
		r.diff = newDifferences(r)
	}
	r.newton = &newton{run: r}
	return r
}

func (r *run) solve() error {
	if err := r.start(); err != nil {
		return err
	}
	if r.CheckGradient && r.iterations == 0 {
		if err := r.checkGradient(false); err != nil {
			return err
		}
	}
	r.secant = r.chooseSecant()
	var err error
	if r.Smooth != nil {
		err = r.sharpen()
	} else {
		err = r.converge()
	}
	if err != nil {
		return err
	}
	inside := r.f
	r.settle()
	if err := r.checkRelease(inside); err != nil {
		return err
	}
	return r.checkPole()
}

func (r *run) start() error {
	f, err := r.enter(r.x, r.size)
	r.f, r.f0, r.trueF0, r.x0, r.current = f, f, f, slices.Clone(r.x), true
	if r.origin.x == nil {
		r.origin = point{r.x0, f}
	}
	if err != nil {
		return err
	}
	if r.Smooth != nil {
		r.call(func() { r.Smooth(firstSmoothing, r.x) })
		if r.f = r.revisit(r.x); !finite(r.f) {
			return failure(ErrStart, "smoothing leaves f undefined at the start")
		}
		r.f0, r.slop = r.f, 0.3*math.Abs(r.f-f)
	}
	r.gradient(r.g, r.x, r.f)
	if firstNonFinite(r.g) >= 0 {
		if err := r.leaveSingularity(); err != nil {
			return err
		}
	}
	r.record(r.iterations, r.mu, r.f, r.x, r.g)
	return nil
}

// leaveSingularity nudges a start at which the gradient is not finite, such as
// the tip of a cone.
func (r *run) leaveSingularity() error {
	for i, xi := range r.x {
		r.xt[i] = xi + 1e-3*r.random.Float64()*min(r.size[i], r.slack(i, xi))
	}
	if ft := r.try(); finite(ft) && r.accept(ft) {
		return nil
	}
	i := firstNonFinite(r.g)
	return failure(ErrStart, "the gradient is %v in x[%d] at the start", r.g[i], i)
}

// gradient sets dst to ∇f(x), where x is the latest point evaluated and f the
// value there.
func (r *run) gradient(dst, x []float64, f float64) {
	if r.Gradient == nil {
		r.diff.gradient(dst, x, f)
		return
	}
	r.givenGradient(dst, x)
	for i, gi := range dst {
		if !finite(gi) && r.fixed(i) {
			dst[i] = 0
		}
	}
}

// try evaluates f at the trial point.
func (r *run) try() float64 {
	r.current = false
	return r.value(r.xt)
}

// accept moves to the trial point, which was the latest evaluated, unless the
// gradient there is not finite. The old iterate stays in xt and gt.
func (r *run) accept(ft float64) bool {
	// Move first, so that an interruption within the gradient keeps the point.
	f := r.f
	r.x, r.xt, r.g, r.gt, r.f = r.xt, r.x, r.gt, r.g, ft
	r.gradient(r.g, r.x, ft)
	if firstNonFinite(r.g) >= 0 {
		r.retreat(f)
		return false
	}
	r.current = true
	for i, xi := range r.x {
		if a := math.Abs(xi); a > r.size[i] {
			r.size[i] = a
		}
	}
	return true
}

// retreat undoes accept, given the value before it.
func (r *run) retreat(f float64) {
	r.x, r.xt, r.g, r.gt, r.f = r.xt, r.x, r.gt, r.g, f
	r.current = false
}

// advance counts and records a step that has been accepted.
func (r *run) advance() {
	r.iterations++
	r.record(r.iterations, r.mu, r.f, r.x, r.g)
}

// descend takes proximal steps until the tests of stop.go end them.
func (r *run) descend(tolerance float64) (ending, error) {
	var progress watchdog
	confirm := false // whether this step must use true curvature
	for {
		if r.iterations >= r.MaxIterations {
			return stuck, r.iterationLimit()
		}
		exact := r.secant == nil || confirm || r.secant.spent()
		var m model = r.secant
		if exact {
			m = r.newton
		}
		if confirm && r.diff != nil {
			r.diff.refresh()
		}
		s := r.direction(m, tolerance)
		end, ended := progress.judge(r, s, tolerance, exact)
		if !ended {
			before := r.f
			moved, err := r.hastySearch(s, exact)
			if err != nil {
				return stuck, err
			}
			if moved {
				r.learn(exact, before)
				r.snap()
				r.advance()
				if end, ended = progress.crawling(r); ended {
					return end, nil
				}
				confirm = false
				continue
			}
			if end, ended = progress.failed(r, s, exact); !ended {
				confirm = true
				continue
			}
		}
		if exact && (confirm || r.diff == nil || r.diff.fresh()) {
			return end, nil
		}
		confirm = true
	}
}

// hastySearch is search, with one-sided differences for most quasi-Newton steps
// that are still far from a solution.
func (r *run) hastySearch(s step, exact bool) (moved bool, err error) {
	if r.Gradient == nil && !exact && s.error > 1e-4 && r.iterations%5 != 4 {
		r.diff.hasty = true
		defer func() { r.diff.hasty = false }()
	}
	return r.search(s, exact)
}

// learn passes the step just taken to the models.
func (r *run) learn(exact bool, before float64) {
	r.newton.moved(before)
	if _, dense := r.secant.(*bfgs); exact && !dense && r.newton.factorising && r.reusesHessian() {
		r.secant = &bfgs{run: r}
	}
	if !exact {
		r.secantSteps++
	} else if r.secant != nil {
		r.secant = r.secant.restart()
	}
	if r.secant != nil {
		r.secant.update()
	}
}
