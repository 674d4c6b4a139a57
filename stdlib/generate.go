package stdlib

//go:generate go run ./internal/generate internal/symbols
