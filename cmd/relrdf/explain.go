package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func explainCommand(a *app) *cobra.Command {
	var analyze bool
	work := func(ctx context.Context, store *relrdf.Store, text string, options relrdf.QueryOptions) error {
		explain := store.Explain
		if analyze {
			explain = store.Analyze
		}
		explanation, err := explain(ctx, text, options)
		if err != nil {
			return err
		} else if a.format == "json" {
			return a.printJSON(explanation)
		}
		return a.print(explanationText(explanation))
	}
	const short = "Show a query's plan, its tables and its SQL"
	command := requestCommand(a, "explain QUERY | --file FILE", short, "query", work)
	command.Flags().BoolVar(&analyze, "analyze", false,
		"run the query, and add rows, times and the database's own plan")
	return a.withJSON(command)
}

func explanationText(e *relrdf.Explanation) string {
	var out strings.Builder
	section := func(title string, lines ...string) {
		if len(lines) == 0 {
			return
		}
		if out.Len() > 0 {
			out.WriteString("\n")
		}
		out.WriteString(title + "\n")
		for line := range strings.Lines(strings.TrimSuffix(strings.Join(lines, "\n"), "\n") + "\n") {
			out.WriteString("  " + line)
		}
	}
	section("Plan", e.Plan)
	section("Rules", e.Rules...)
	section("Minimisation", e.Removals...)
	for i, statement := range e.Statements {
		title := "SQL"
		if len(e.Statements) > 1 {
			title = fmt.Sprint("SQL ", i+1)
		}
		if statement.Run != nil {
			title += " (" + runText(statement.Run) + ")"
		}
		section(title, statement.SQL)
		section("Parameters", parameterLines(statement.Parameters)...)
		section("Database plan", statement.DatabasePlan...)
	}
	section("Runs in Go", e.Residual...)
	if e.Run != nil {
		section("Answer", runText(e.Run))
	}
	return out.String()
}

func runText(run *relrdf.RunStats) string {
	return fmt.Sprintf("%d rows in %v", run.Rows, run.Duration.Round(time.Microsecond))
}

func parameterLines(parameters []any) []string {
	const longest = 200
	lines := make([]string, len(parameters))
	for i, parameter := range parameters {
		text := []rune(fmt.Sprintf("%q", fmt.Sprint(parameter)))
		if _, isText := parameter.(string); !isText {
			text = text[1 : len(text)-1]
		}
		if len(text) > longest {
			text = append(text[:longest], '…')
		}
		lines[i] = fmt.Sprintf("%d: %s", i+1, string(text))
	}
	return lines
}
