// Package data reads and writes tables, matrices and vectors.
//
// [ReadTable], [ReadMatrix] and [ReadVector] read CSV, TSV, space-separated
// text, xlsx and Matrix Market files, gzipped or not. They tell the format, the
// encoding, the separator, the decimal mark and the header from the content.
// Where a file is ambiguous, or a value is missing or no number, the error
// gives the row, the column and the [Option] that settles it.
//
// Options and errors count rows from 1, as an editor or a spreadsheet does.
//
// The writers choose the format by the file's extension, keep every digit, and
// replace an existing file only once the new one is complete.
package data
