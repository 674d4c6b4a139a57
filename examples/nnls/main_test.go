package main

func Example() {
	main()
	// Output:
	// Converged - global (proved)
	// a spike of height 5 at 200
	// a spike of height 3 at 203
	// a spike of height 8 at 750
}
