package duckdb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"sync"

	"github.com/duckdb/duckdb-go/v2"

	"github.com/relrdf/relrdf/dialect/internal/termfunc"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/sparql"
)

// function is called by several of DuckDB's threads at once.
type function struct {
	config duckdb.ScalarFuncConfig
	call   duckdb.RowExecutorFn
}

func (f *function) Config() duckdb.ScalarFuncConfig { return f.config }

func (f *function) Executor() duckdb.ScalarFuncExecutor {
	return duckdb.ScalarFuncExecutor{RowExecutor: func(args []driver.Value) (result any, err error) {
		// No caller of ours is on this stack to recover.
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("internal error: %v", cause)
			}
		}()
		return f.call(args)
	}}
}

// typeOf cannot fail for a type that has no parts.
func typeOf(t duckdb.Type) duckdb.TypeInfo {
	info, _ := duckdb.NewTypeInfo(t)
	return info
}

func registerFunctions(pool *sql.DB) error {
	conn, err := pool.Conn(context.Background())
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	text, integer := typeOf(duckdb.TYPE_VARCHAR), typeOf(duckdb.TYPE_BIGINT)
	texts, err := duckdb.NewListInfo(text)
	if err != nil {
		return err
	}
	signature := func(result duckdb.TypeInfo, args ...duckdb.TypeInfo) duckdb.ScalarFuncConfig {
		return duckdb.ScalarFuncConfig{InputTypeInfos: args, ResultTypeInfo: result}
	}
	seeingNulls := func(config duckdb.ScalarFuncConfig) duckdb.ScalarFuncConfig {
		config.SpecialNullHandling = true
		return config
	}
	evaluation := func(result duckdb.TypeInfo, volatile bool) duckdb.ScalarFuncConfig {
		config := seeingNulls(signature(result, text))
		config.VariadicTypeInfo, config.Volatile = text, volatile
		return config
	}
	functions := map[string]*function{
		"rdf_eval": {evaluation(text, false), evaluating((*termfunc.Evaluator).Value)},
		"rdf_draw": {evaluation(text, true), evaluating((*termfunc.Evaluator).Value)},
		"rdf_test": {evaluation(typeOf(duckdb.TYPE_BOOLEAN), false), evaluating((*termfunc.Evaluator).Truth)},
		"rdf_sort_key": {
			seeingNulls(signature(typeOf(duckdb.TYPE_BLOB), text)), func(args []driver.Value) (any, error) {
				return termfunc.SortKey(args[0])
			},
		},
		"rdf_hash": {signature(integer, text), func(args []driver.Value) (any, error) {
			return termcode.Hash(args[0].(string)), nil
		}},
		"rdf_double_text": {signature(text, typeOf(duckdb.TYPE_DOUBLE)), func(args []driver.Value) (any, error) {
			return xsd.FormatDouble(args[0].(float64)), nil
		}},
	}
	for name, setFunction := range termfunc.Aggregates {
		functions[name] = &function{seeingNulls(signature(text, texts, integer, text)), aggregating(setFunction)}
	}
	for name, function := range functions {
		if err := duckdb.RegisterScalarUDF(conn, name, function); err != nil {
			return err
		}
	}
	return nil
}

// newMemory has the default limit, since a function cannot tell which query has called it.
func newMemory() *quota.Account { return quota.NewMemory(quota.DefaultMemory) }

var evaluators = sync.Pool{New: func() any { return new(termfunc.Evaluator).Within(newMemory()) }}

func evaluating(method func(*termfunc.Evaluator, string, ...any) (any, error)) duckdb.RowExecutorFn {
	return func(args []driver.Value) (any, error) {
		e := evaluators.Get().(*termfunc.Evaluator)
		defer evaluators.Put(e)
		terms := make([]any, len(args)-1)
		for i := range terms {
			terms[i] = args[i+1]
		}
		return method(e, args[0].(string), terms...)
	}
}

// aggregating takes a group's terms, or NULL for none, and then 1 or 0 for DISTINCT and a separator.
func aggregating(setFunction sparql.SetFunction) duckdb.RowExecutorFn {
	return func(args []driver.Value) (any, error) {
		terms, _ := args[0].([]any)
		aggregator := termfunc.NewAggregator(setFunction, newMemory())
		for _, term := range terms {
			if err := aggregator.Step(term, args[1] == int64(1), args[2].(string)); err != nil {
				return nil, err
			}
		}
		return aggregator.Done()
	}
}
