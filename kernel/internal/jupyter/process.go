package jupyter

import (
	"context"
	"log"
	"os"
	"os/signal"
	"strconv"
	"syscall"
	"time"

	"github.com/entroprox/entroprox/kernel/internal/stdio"
)

// Run makes this process a kernel: it takes over the standard streams and the
// signals, and serves until it is shut down or terminated, or Jupyter is gone.
// The backend is made once the streams are in place.
func Run(connectionFile string, info Info, newBackend func() Backend) error {
	interrupts := make(chan os.Signal, 2)
	signal.Notify(interrupts, os.Interrupt)
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM)
	defer stop()

	connection, err := ReadConnection(connectionFile)
	if err != nil {
		return err
	}
	streams, err := stdio.Open()
	if err != nil {
		return err
	}
	logger := log.New(os.Stderr, info.Implementation+": ", 0)
	if err := streams.Install(); err != nil {
		return err
	}
	k, err := Listen(Config{Connection: connection, Info: info, Streams: streams, Log: logger})
	if err != nil {
		return err
	}
	k.config.Backend = newBackend() // clients can connect meanwhile
	go func() {
		for range interrupts {
			k.Interrupt()
		}
	}()
	if pid, err := strconv.Atoi(os.Getenv("JPY_PARENT_PID")); err == nil && pid > 0 {
		go func() {
			for gone := parentProbe(pid); !gone(); {
				time.Sleep(500 * time.Millisecond)
			}
			stop()
		}()
	}
	k.Serve(ctx)
	return nil
}
