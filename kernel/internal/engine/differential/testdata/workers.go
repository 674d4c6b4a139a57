// A pool of workers estimates π, each job from its own seed.
package main

import (
	"fmt"
	"math/rand/v2"
	"sync"
)

type Job struct{ seed, throws int }

type Tally struct {
	Job
	hits int
}

func throwDarts(jobs <-chan Job, tallies chan<- Tally) {
	for job := range jobs {
		random, tally := rand.New(rand.NewPCG(uint64(job.seed), 1)), Tally{Job: job}
		for range job.throws {
			if x, y := random.Float64(), random.Float64(); x*x+y*y < 1 {
				tally.hits++
			}
		}
		tallies <- tally
	}
}

func main() {
	jobs, tallies := make(chan Job), make(chan Tally, 2)
	var workers sync.WaitGroup
	for range 4 {
		workers.Add(1)
		go func() {
			defer workers.Done()
			throwDarts(jobs, tallies)
		}()
	}
	go func() { workers.Wait(); close(tallies) }()
	// -- cell --
	go func() {
		defer close(jobs)
		for seed := range 12 {
			jobs <- Job{seed, 300}
		}
	}()
	// -- cell --
	var hits [12]int
	var total Tally
	for tally := range tallies {
		hits[tally.seed] = tally.hits
		total.hits += tally.hits
		total.throws += tally.throws
	}
	fmt.Printf("%v %+v %v\n", hits, total, 4*float64(total.hits)/float64(total.throws))
}
