// Package formula is the formula language: it parses objectives, proves their shape, and compiles them to
// tapes with exact derivatives.
//
// An [Expr] is immutable and keeps its own copy of its data. It comes from text ([Parse]), from a matrix
// ([LeastSquares], [Quadratic]), from a Go closure ([Scalar], [Vector]) or from two others ([Compose]).
// It holds a syntax tree, which [Expr.String] and [Expr.LaTeX] print.
//
// Once the number of variables is known, the tree is lowered to a graph of vector operations in which calls
// are inlined, constants folded and equal subexpressions shared. Three things read the graph:
//
//   - [Expr.Shape] proves curvature over a [Box], or looks for a counterexample.
//   - [Expr.Analyze] peels monotone outer functions, and tells a solver what to minimise and what a
//     stationary point of that is worth.
//   - [Expr.Compile] makes a [Tape]. [Tape.Value] moves it to a point, at which [Tape.Gradient],
//     [Tape.HessVec], [Tape.HessDiag] and [Tape.Hessian] give derivatives.
package formula
