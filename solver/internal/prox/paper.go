package prox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Paper holds the parameters of the paper's Section 4, under its names.
type Paper struct {
	Distance Divergence
	// Mu returns μ for step k = 0, 1, …
	Mu           func(k int) float64
	Epsilon, Tau float64
	Beta, Sigma  float64
	MHat, S      int
	// MaxInner limits the BFGS iterations of one subproblem.
	MaxInner int
}

// paperRun is the state of one call of SolvePaper.
type paperRun struct {
	*run
	Paper
	centre []float64
	// inverse is the BFGS estimate of the subproblem's inverse Hessian, by rows.
	inverse []float64
	// slope is the subproblem's gradient, and change its change over a step.
	slope, change, scratch []float64
	ruleOnly               bool
}

// SolvePaper runs the approximate entropy-like proximal algorithm of the paper.
func SolvePaper(p Problem, x0 []float64, s Settings, paper Paper) Outcome {
	n := len(x0)
	r := &paperRun{
		run: newRun(p, p.Clamp(x0), s), Paper: paper,
		centre: make([]float64, n), inverse: make([]float64, n*n),
		slope: make([]float64, n), change: make([]float64, n), scratch: make([]float64, n),
	}
	err := r.guard(r.solve)
	return Outcome{X: r.x, F: r.f, Iterations: r.iterations, Evaluations: r.evaluations, RuleOnly: r.ruleOnly, Err: err}
}

func (r *paperRun) solve() error {
	if err := r.setMu(); err != nil {
		return err
	}
	if err := r.start(); err != nil {
		return err
	}
	if r.CheckGradient {
		if err := r.checkGradient(false); err != nil {
			return err
		}
	}
	for failures := 0; r.rule() >= r.Epsilon; {
		if r.iterations >= r.MaxIterations {
			return r.iterationLimit()
		}
		if err := r.setMu(); err != nil {
			return err
		}
		before, rule := r.f, r.rule()
		solved, err := r.subproblem()
		if err != nil {
			return err
		}
		r.advance()
		if failures++; r.f < before && solved || r.rule() < rule/2 {
			failures = 0
		}
		if failures >= 4 {
			if i := r.grownBy(r.x, 1e8); i >= 0 {
				return r.unbounded(i)
			}
			return failure(ErrStalled, "the paper's BFGS can no longer improve f, and |∇f·x| = %.3g is above ε = %g; try the default method", r.rule(), r.Epsilon)
		}
	}
	if r.ruleOnly = !r.confirmed(); r.ruleOnly {
		return nil
	}
	return r.checkPole()
}

func (r *paperRun) setMu() error {
	r.outside = true
	r.mu = r.Mu(r.iterations)
	r.outside = false
	if !(r.mu >= 0 && finite(r.mu)) {
		return failure(ErrStart, "the schedule gave μ = %v for step %d; it must be positive and finite", r.mu, r.iterations)
	}
	return nil
}

// rule returns |∇f·x|. In a general box x is measured from the nearer bound,
// and a free variable adds |∂f/∂x_i|.
func (r *paperRun) rule() float64 {
	var bounded, free float64
	for i, xi := range r.x {
		switch below, above := xi-r.Lower[i], r.Upper[i]-xi; {
		case above < below:
			bounded -= r.g[i] * above
		case finite(below):
			bounded += r.g[i] * below
		default:
			free += math.Abs(r.g[i])
		}
	}
	return math.Abs(bounded) + free
}

// distance returns d(x, centre), or +Inf if x is not strictly inside the box.
func (r *paperRun) distance(x []float64) float64 {
	sum := 0.0
	for i, xi := range x {
		if r.fixed(i) {
			continue
		}
		lo, hi, yi := r.Lower[i], r.Upper[i], r.centre[i]
		if !(xi > lo && xi < hi) {
			return math.Inf(1)
		}
		if finite(lo) {
			sum += r.Distance.Value(xi-lo, yi-lo)
		}
		if finite(hi) {
			sum += r.Distance.Value(hi-xi, hi-yi)
		}
		if !finite(lo) && !finite(hi) {
			sum += (xi - yi) * (xi - yi) / 2
		}
	}
	return sum
}

// setSlope sets slope to the gradient of f + μd at the iterate.
func (r *paperRun) setSlope() {
	for i, xi := range r.x {
		lo, hi, yi, pull := r.Lower[i], r.Upper[i], r.centre[i], 0.0
		if finite(lo) {
			pull += r.Distance.slope(xi-lo, yi-lo)
		}
		if finite(hi) {
			pull -= r.Distance.slope(hi-xi, hi-yi)
		}
		if !finite(lo) && !finite(hi) {
			pull = xi - yi
		}
		if r.slope[i] = r.g[i] + r.mu*pull; r.fixed(i) {
			r.slope[i] = 0
		}
	}
}

// negligible is a gain that does not justify going on with a subproblem.
func (r *paperRun) negligible() float64 { return 1e-4 * r.Epsilon }

// subproblem runs BFGS on (4.1), and reports whether the gradient became at most
// τ long. At a kink it never does.
func (r *paperRun) subproblem() (solved bool, err error) {
	const patience = 200
	copy(r.centre, r.x)
	r.setSlope()
	tau := r.Tau
	if length := floats.Norm(r.slope, 2); length <= tau {
		// The centre would do, and the paper's loop would never end.
		tau = length / 10
	}
	r.resetInverse()
	values, window, restarted := []float64{r.f}, 0, true
	milestone, checked := math.Inf(1), 0
	for k := 0; k < r.MaxInner && floats.Norm(r.slope, 2) > tau; k++ {
		if k%patience == 0 || r.evaluations > checked+25*patience {
			if milestone-slices.Max(values) < r.negligible() {
				break
			}
			milestone, checked = slices.Max(values), r.evaluations
		}
		if k > r.S {
			window = min(window+1, r.MHat)
		}
		values = values[max(0, len(values)-window-1):]
		r.timesInverse(r.p, r.slope)
		floats.Scale(-1, r.p)
		value, ok := r.armijo(slices.Max(values))
		if !ok {
			if restarted {
				break
			}
			r.resetInverse()
			restarted = true
			continue
		}
		if i := r.grownBy(r.x, runaway); i >= 0 {
			return false, r.unbounded(i)
		}
		values, restarted = append(values, value), false
		r.updateInverse()
	}
	return floats.Norm(r.slope, 2) <= tau, nil
}

// armijo finds the least l for which the step β^l·p brings the subproblem's
// value enough below reference, moves there and returns that value.
func (r *paperRun) armijo(reference float64) (value float64, ok bool) {
	slope := floats.Dot(r.slope, r.p)
	for t := 1.0; slope < 0 && finite(slope) && t > 0; t *= r.Beta {
		floats.AddScaledTo(r.xt, r.x, t, r.p)
		if slices.Equal(r.xt, r.x) {
			break
		}
		distance := r.distance(r.xt)
		if !finite(distance) {
			r.spend() // Nf counts the trials that leave the box, too.
			continue
		}
		ft := r.try()
		if value = ft + r.mu*distance; finite(value) && value <= reference+r.Sigma*t*slope && r.accept(ft) {
			return value, true
		}
	}
	return 0, false
}

func (r *paperRun) resetInverse() {
	clear(r.inverse)
	for i := range r.n {
		r.inverse[i*r.n+i] = 1
	}
}

// row returns row i of the inverse. In a large matrix it polls on the way.
func (r *paperRun) row(i int) []float64 {
	if i%128 == 127 {
		r.poll()
	}
	return r.inverse[i*r.n : (i+1)*r.n]
}

func (r *paperRun) timesInverse(dst, v []float64) {
	for i := range dst {
		dst[i] = floats.Dot(r.row(i), v)
	}
}

// updateInverse applies the BFGS formula for the step just taken, unless the
// curvature along it is not positive.
func (r *paperRun) updateInverse() {
	s, y, hy := r.p, r.change, r.scratch
	floats.SubTo(s, r.x, r.xt)
	copy(y, r.slope)
	r.setSlope()
	floats.SubTo(y, r.slope, y)
	sy := floats.Dot(s, y)
	if !(sy > 0) {
		return
	}
	r.timesInverse(hy, y)
	weight := (1 + floats.Dot(y, hy)/sy) / sy
	for i := range r.n {
		row := r.row(i)
		floats.AddScaled(row, weight*s[i]-hy[i]/sy, s)
		floats.AddScaled(row, -s[i]/sy, hy)
	}
}

// confirmed reports whether the point at which the rule holds also passes the
// default method's tests, to an accuracy that suits ε. If so it puts the active
// variables on their bounds.
func (r *paperRun) confirmed() bool {
	accuracy := min(10*r.Epsilon, 1e-4)
	for i, gi := range r.g {
		if min(math.Abs(gi), r.room(i, r.x[i], -gi)) > accuracy {
			return false
		}
	}
	r.Tolerance, r.mu = accuracy/10, 1e-9
	s := r.direction(r.newton, accuracy)
	if !(s.error <= accuracy && s.decrement <= max(accuracy*(r.f0-r.f), r.noiseLevel())) {
		return false
	}
	if r.rough() && r.kinked() {
		return false
	}
	x, f := slices.Clone(r.x), r.f
	if found, doubt := r.look(8*r.noiseLevel() + s.decrement); found || doubt != nil {
		r.x, r.f = x, f
		return false
	}
	if better, doubt := r.judgeCorner(nil); better != nil || doubt != nil {
		return false
	}
	clear(r.p)
	r.settle()
	return true
}
