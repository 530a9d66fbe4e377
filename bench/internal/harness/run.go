package harness

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/relrdf/relrdf/bench/internal/workload"
)

// Run generates a workload's data in folder, measures the engines on it and prints a
// report. A failed check is an error, after the report. Else, unless chart is empty,
// it draws the ratios in that file.
func Run(ctx context.Context, report io.Writer, engines []Engine, folder string, work workload.Workload, runs int, chart string) error {
	log.Printf("generating %s", work.File)
	path := filepath.Join(folder, work.File)
	if err := generate(path, work); err != nil {
		return err
	}
	measured, err := measure(ctx, engines, path, work.Queries, runs)
	if err != nil {
		return err
	}
	if err := measured.print(report); err != nil {
		return err
	}
	if len(measured.faults) > 0 {
		return fmt.Errorf("%d checks failed:\n%w", len(measured.faults), errors.Join(measured.faults...))
	}
	if chart == "" {
		return nil
	}
	return os.WriteFile(chart, []byte(measured.chart()), 0o600)
}

func generate(path string, work workload.Workload) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	// Syncing keeps the write-back out of the first engine's load time.
	return errors.Join(work.Write(file), file.Sync(), file.Close())
}
