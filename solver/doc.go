// Package solver minimises functions over a box, by default x ≥ 0, with the
// entropy-like proximal method of Chen and Pan (2008) and faster forms of it.
//
// An objective is a [Function]. It comes from a formula ([Parse]), from a matrix
// ([LeastSquares], [Quadratic]), from a Go closure ([Func], [FuncGrad], [Scalar],
// [Increasing]), or from two others ([Compose]). Formulas and matrices have exact
// derivatives, and a [Shape] that can be proved.
//
// [Minimize] and [Maximize] first peel off any monotone outer function, since
// h∘g and g have the same optimisers. They then take proximal steps until tests
// that do not depend on units, confirmed by probes around the point, find it to
// be a solution. The [Result] has a [Status], which says why the solve ended, and
// a [Guarantee], which says whether the optimum is known to be global.
//
// The objective is never evaluated outside the bounds, and closures are called
// only on the goroutine that called Minimize.
package solver
