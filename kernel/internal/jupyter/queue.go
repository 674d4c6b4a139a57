package jupyter

import (
	"sync"
	"time"
)

// A queue holds the shell's requests, in order of arrival.
type queue struct {
	mu       sync.Mutex // guards the fields below
	changed  *sync.Cond
	waiting  []*request
	current  *request
	sessions map[string]*backlog // those with a request waiting or running
	closed   bool
}

// A backlog is one client's share of the queue.
type backlog struct {
	requests    int
	lastArrival time.Time
}

func newQueue() *queue {
	q := &queue{sessions: map[string]*backlog{}}
	q.changed = sync.NewCond(&q.mu)
	return q
}

func (q *queue) add(r *request) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.sessions[r.session] == nil {
		q.sessions[r.session] = &backlog{}
	}
	q.sessions[r.session].requests++
	q.sessions[r.session].lastArrival = time.Now()
	q.waiting = append(q.waiting, r)
	q.changed.Signal()
}

// next ends the current request and waits for another. It returns nil once the
// queue is closed.
func (q *queue) next() *request {
	q.mu.Lock()
	defer q.mu.Unlock()
	if done := q.current; done != nil {
		q.current = nil
		if q.sessions[done.session].requests--; q.sessions[done.session].requests == 0 {
			delete(q.sessions, done.session)
		}
	}
	for len(q.waiting) == 0 && !q.closed {
		q.changed.Wait()
	}
	if !q.closed {
		q.current, q.waiting[0] = q.waiting[0], nil
		q.waiting = q.waiting[1:]
	}
	return q.current
}

func (q *queue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
	q.changed.Signal()
}

// withCurrent calls f with the running request, or nil, and lets no other start meanwhile.
func (q *queue) withCurrent(f func(*request)) {
	q.mu.Lock()
	defer q.mu.Unlock()
	f(q.current)
}

func (q *queue) setExecuting(r *request, executing bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	r.executing = executing
}

// holds reports whether a request of the session is waiting or running.
func (q *queue) holds(session string) bool {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.sessions[session] != nil
}

// abortAfter marks the cells that the running request's client has queued
// behind it. "Run all" sends cells one by one, and a typo fails sooner than the
// next cell arrives, so this first waits for the client to pause that long.
func (q *queue) abortAfter(failed *request, pause time.Duration) {
	const longest = time.Second
	q.mu.Lock()
	defer q.mu.Unlock()
	for began := time.Now(); time.Since(began) < longest; {
		wait := pause - time.Since(q.sessions[failed.session].lastArrival)
		if wait <= 0 {
			break
		}
		q.mu.Unlock()
		time.Sleep(wait)
		q.mu.Lock()
	}
	for _, r := range q.waiting {
		r.aborted = r.aborted || r.session == failed.session
	}
}
