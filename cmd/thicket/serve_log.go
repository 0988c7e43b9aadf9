package main

import (
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/zap"
	"go.uber.org/zap/zapcore"
	"golang.org/x/term"
)

// Each second, a message is logged this many times, and after that once in this many.
const logBurst, logThereafter = 100, 1000

type logFlags struct{ level, format string }

func addLogFlags(cmd *cobra.Command) *logFlags {
	f := new(logFlags)
	addChoiceFlag(cmd, &f.level, "log-level", "the least severe messages to log", "info", "warn", "error")
	addChoiceFlag(cmd, &f.format, "log-format", "auto is text on a terminal, and JSON otherwise", "auto", "text", "json")
	return f
}

func (f *logFlags) newLogger(out io.Writer) *zap.Logger {
	format := zap.NewProductionEncoderConfig()
	format.EncodeTime, format.EncodeDuration = zapcore.ISO8601TimeEncoder, zapcore.StringDurationEncoder
	encoder := zapcore.NewJSONEncoder(format)
	if file, ok := out.(*os.File); f.format == "text" || f.format == "auto" && ok && term.IsTerminal(int(file.Fd())) {
		format.EncodeTime, format.EncodeLevel = zapcore.TimeEncoderOfLayout(time.DateTime), zapcore.CapitalLevelEncoder
		format.ConsoleSeparator = "  "
		encoder = zapcore.NewConsoleEncoder(format)
	}
	level, _ := zapcore.ParseLevel(f.level) // the flag takes only levels
	core := zapcore.NewCore(encoder, zapcore.Lock(zapcore.AddSync(out)), level)
	return zap.New(zapcore.NewSamplerWithOptions(core, time.Second, logBurst, logThereafter))
}
