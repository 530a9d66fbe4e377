package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"path/filepath"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/bench/internal/almanac"
	"github.com/relrdf/relrdf/bench/internal/harness"
	"github.com/relrdf/relrdf/bench/internal/workload"
	"github.com/relrdf/relrdf/bench/shop"
)

var workloads = map[string]func(size int) workload.Workload{"shop": shop.Workload, "almanac": almanac.Workload}

// runRivals measures relrdf and the native stores on one workload.
func runRivals(ctx context.Context, report io.Writer, o options, folder string) (err error) {
	newWorkload, known := workloads[o.workload]
	if !known {
		return fmt.Errorf("--workload is shop or almanac, not %q", o.workload)
	}
	work := newWorkload(o.products)
	skipped := func(q workload.Query) bool { return !strings.Contains(q.Name, o.only) }
	work.Queries = slices.DeleteFunc(work.Queries, skipped)
	if len(work.Queries) == 0 {
		return fmt.Errorf("--only: no query has %q in its name", o.only)
	}
	ours, err := openRelrdf(ctx, o, folder, work.Queries)
	if err != nil {
		return err
	}
	engines := []harness.Engine{ours}
	defer func() {
		for _, e := range engines {
			err = errors.Join(err, e.Close())
		}
	}()
	for name := range strings.FieldsFuncSeq(o.rivals, func(r rune) bool { return r == ',' }) {
		rival, err := openRival(ctx, name, o, folder)
		if err != nil {
			return err
		}
		engines = append(engines, rival)
	}
	log.Printf("generating %s", work.File)
	path := filepath.Join(folder, work.File)
	if err := writeFile(path, work.Write); err != nil {
		return err
	}
	return harness.Run(ctx, report, engines, path, work.Queries, o.runs, o.chart)
}

func openRival(ctx context.Context, name string, o options, folder string) (harness.Engine, error) {
	switch name {
	case "oxigraph":
		return harness.OpenOxigraph(ctx, o.python, folder)
	case "virtuoso":
		return harness.OpenVirtuoso(ctx, folder)
	}
	return nil, fmt.Errorf("--rivals lists oxigraph and virtuoso, not %q", name)
}
