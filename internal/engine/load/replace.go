package load

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/fault"
)

// ErrWouldEmpty refuses a load that would replace a graph's quads by none, which a failed download or a wrong file
// causes more often than a wish does.
var ErrWouldEmpty = errors.New("the load would empty a graph")

// ErrIncomplete refuses a load that would delete quads which may only be missing from a damaged input.
var ErrIncomplete = errors.New("the input may be incomplete")

// replace reads the inputs, and writes how they differ from the graphs that they replace.
func (l *Load) replace(ctx context.Context, writer *datamap.Writer) error {
	r := writer.Replace(l.ReplaceGraphs)
	defer r.Close()
	if l.Replace {
		r.Include(l.Graph)
	}
	if err := l.readInputs(ctx, writer, r.Load); err != nil {
		return err
	}
	if l.quads == 0 { // Documents without quads are empty default graphs.
		r.Include(l.Graph)
	}
	if err := l.refuseToEmpty(ctx, r); err != nil {
		return err
	}
	paired, err := r.Apply(ctx)
	if err != nil {
		return err
	} else if !paired {
		l.Warnings = append(l.Warnings, fmt.Sprintf("comparing the blank nodes would take more than %d MiB, "+
			"so all their quads were deleted and added again", datamap.PairingBytes>>20))
	}
	if r.InBlankGraphs > 0 {
		l.Warnings = append(l.Warnings, fmt.Sprintf("a graph that is named by a blank node replaces none, "+
			"so the quads in such graphs (%d) were added", r.InBlankGraphs))
	}
	return l.refuseIncomplete(ctx, writer)
}

// refuseIncomplete runs once the difference is known, since a gap in the input does no harm if nothing is deleted.
func (l *Load) refuseIncomplete(ctx context.Context, writer *datamap.Writer) error {
	var gap string
	empty := slices.IndexFunc(l.empty, func(name string) bool { return !slices.Contains(l.Report.Skipped, name) })
	switch {
	case l.AllowIncomplete:
		return nil
	case l.Report.firstFault != nil:
		gap = fmt.Sprintf("a statement was skipped (%v)", l.Report.firstFault)
	case empty >= 0 && l.quads > 0:
		gap = l.empty[empty] + " has no triple"
	default:
		return nil
	}
	counts, err := writer.Flush(ctx)
	if err != nil || counts.Deleted == 0 {
		return err
	}
	return fault.Invalidf("%w: %s, and the load would delete %d of the store's quads",
		ErrIncomplete, gap, counts.Deleted)
}

func (l *Load) refuseToEmpty(ctx context.Context, r *datamap.Replacement) error {
	if l.AllowEmpty {
		return nil
	}
	lost, err := r.Emptied(ctx, l.Graph)
	if err != nil || lost == 0 {
		return err
	}
	graph := "the default graph"
	if !l.Graph.IsZero() {
		graph = l.Graph.String()
	}
	return fault.Invalidf("%w: the input has no triple for %s, which holds %d", ErrWouldEmpty, graph, lost)
}
