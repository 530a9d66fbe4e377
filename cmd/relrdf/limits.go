package main

import (
	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/size"
)

// sizeValue is a flag that holds a number of bytes.
type sizeValue int64

func (v *sizeValue) String() string { return size.Format(int64(*v)) }
func (v *sizeValue) Type() string   { return "SIZE" }

func (v *sizeValue) Set(text string) error {
	bytes, err := size.Parse(text)
	*v = sizeValue(bytes)
	return err
}

// addQueryLimits adds the flags that bound one query.
func addQueryLimits(command *cobra.Command, memory, temp *int64) {
	*memory, *temp = quota.DefaultMemory, quota.DefaultQueryTemp
	command.Flags().Var((*sizeValue)(memory), "max-memory", "the most memory that one query may take")
	command.Flags().Var((*sizeValue)(temp), "max-query-temp", "the most that one query may keep in temporary files")
}
