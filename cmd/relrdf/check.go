package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func (a *app) checkCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Verify that a store's tables, dictionary and catalog agree",
		Args:  cobra.ExactArgs(0),
		RunE: func(c *cobra.Command, _ []string) error {
			return a.withDB(c.Context(), func(db *relrdf.DB) error {
				faults, err := db.Check(c.Context(), a.storeName)
				if errors.Is(err, relrdf.ErrNotFound) {
					return fmt.Errorf("%w; 'relrdf store list' shows the stores", err)
				} else if err != nil {
					return err
				}
				for _, fault := range faults {
					if _, err := fmt.Fprintln(a.stdout, fault); err != nil {
						return err
					}
				}
				if len(faults) > 0 {
					return fmt.Errorf("store %q has %s", a.storeName, plural(int64(len(faults)), "fault"))
				}
				a.messagef("Store %q has no faults.", a.storeName)
				return nil
			})
		},
	}
}
