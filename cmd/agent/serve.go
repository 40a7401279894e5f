package main

import (
	"context"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"weir/internal/agent"
	"weir/internal/config"
	"weir/internal/process/logging"
	"weir/internal/process/notify"
)

// prepareProcess sets up the collector and the signals for an agent.
func prepareProcess() (hangups <-chan os.Signal) {
	// Most of the heap has no pointers, so collecting three times as often costs
	// little and saves up to a third of the peak.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(33)
	}
	// A closed standard output is one failing sink, and no reason to die.
	signal.Ignore(syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGHUP)
	return signals
}

// An agentLog is a logger whose level a reload can change.
type agentLog struct {
	*slog.Logger
	out   *logging.Writer
	level slog.LevelVar
}

func startLog(stderr io.Writer, settings config.Log) *agentLog {
	l := &agentLog{out: logging.NewWriter(stderr)}
	l.level.Set(settings.Level)
	if settings.Format == config.JSONLog {
		l.Logger = logging.NewJSON(l.out, &l.level)
	} else {
		l.Logger = logging.New(l.out, &l.level)
	}
	return l
}

func (l *agentLog) close() { l.out.Close(time.Second / 2) }

// serve runs the agent until ctx ends, a client asks it to quit, or a socket fails.
func serve(ctx context.Context, cfg config.Config, r *reloader, hangups <-chan os.Signal, stdout io.Writer) error {
	ctx, quit := context.WithCancel(ctx)
	defer quit()
	log := r.log.Logger
	plan := cfg.MemoryPlan()
	debug.SetMemoryLimit(plan.SoftLimit) // before any state is restored
	a, err := agent.New(cfg, stdout, log)
	if err != nil {
		return err
	}
	logBudget(plan, log)
	manager := notify.New(os.Getenv("NOTIFY_SOCKET"), log)
	r.agent, r.manager = a, manager
	if cfg.Exporter.Routes {
		a.ServeExporterRoutes(agent.Process{
			Build: thisBuild(), Reload: func() { r.reload("route", "/-/reload") }, Quit: quit,
			Reloads: func() (uint64, uint64) { return r.succeeded.Load(), r.failed.Load() },
		})
	} else {
		runtime.MemProfileRate = 0 // nothing serves the profile
	}
	manager.Ready()
	stopping := func() { manager.Stopping(a.ShutdownTimeout()) }
	context.AfterFunc(ctx, stopping)
	defer stopping() // in case the stop outruns that, or a socket fails
	go func() {
		for range hangups {
			r.reload("signal", "SIGHUP")
		}
	}()
	return a.Run(ctx)
}

// A reloader reads the settings again, with the same flags over them.
type reloader struct {
	read    func() (config.Config, config.Outline, error)
	log     *agentLog
	agent   *agent.Agent
	manager *notify.Manager

	succeeded, failed atomic.Uint64

	mu      sync.Mutex
	running config.Outline // of the file in use
}

// reload takes its cause as attributes for the log.
func (r *reloader) reload(cause ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.manager.Reloading()
	defer r.manager.Ready()
	// With gives the logger a rate limit of its own, so that every reload is logged.
	log := r.log.With(cause...)
	cfg, outline, err := r.read()
	if err == nil {
		err = outline.CheckReload(r.running)
	}
	var needRestart []string
	if err == nil {
		needRestart, err = r.agent.Reload(cfg)
	}
	if err != nil {
		r.failed.Add(1)
		log.Error("cannot reload, so the old settings stay", "error", err)
		return
	}
	if len(needRestart) > 0 {
		log.Warn("some settings keep their old values until a restart", "settings", strings.Join(needRestart, ", "))
	}
	r.succeeded.Add(1)
	r.running = outline
	r.log.level.Set(cfg.Log.Level)
	plan := cfg.MemoryPlan()
	debug.SetMemoryLimit(plan.SoftLimit)
	logBudget(plan, r.log.Logger)
	log.Info("reloaded the settings")
}
