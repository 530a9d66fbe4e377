package harness

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/relrdf/relrdf/bench/shop"
)

// Run generates a shop in folder, measures the engines on it and prints a
// report. A failed check is an error, after the report.
func Run(ctx context.Context, report io.Writer, engines []Engine, folder string, products, runs int) error {
	if products <= shop.QueriedProduct {
		log.Printf("with fewer than %d products, some queries find nothing", shop.QueriedProduct+1)
	}
	log.Printf("generating %d products", products)
	path := filepath.Join(folder, "shop.nt")
	if err := generate(path, products); err != nil {
		return err
	}
	results, err := measure(ctx, engines, path, shop.Queries(), runs)
	if err != nil {
		return err
	}
	if err := results.print(report); err != nil {
		return err
	}
	if len(results.faults) > 0 {
		return fmt.Errorf("%d checks failed:\n%w", len(results.faults), errors.Join(results.faults...))
	}
	return nil
}

func generate(path string, products int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	// Syncing keeps the write-back out of the first engine's load time.
	return errors.Join(shop.Write(file, products), file.Sync(), file.Close())
}
