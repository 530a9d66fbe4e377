package api

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/rdf4j"
)

func transactionRoutes() []route {
	const all, one = repositoryPath + "/transactions", repositoryPath + "/transactions/{id}"
	action := parameter{name: "action", description: "QUERY, UPDATE, GET, SIZE, ADD, DELETE, PING, PREPARE, COMMIT " +
		"or ROLLBACK. The first six take the parameters of the routes that do the same outside a transaction"}
	act := sends(append(slices.Clip(answerTypes), plainType), actInTransaction).
		taking(slices.Concat(statementTypes, postTypes)).orStatus(http.StatusNoContent)
	return []route{
		on("POST", all, storeWriter, does(beginTransaction).taking(mediaTypes{formType}).orStatus(http.StatusCreated),
			"rdf4jBegin", "Begin a transaction, which gives 201 and its URL as the Location"),
		on("PUT", one, storeWriter, act, "rdf4jAct", "Act in a transaction", action),
		on("POST", one, storeWriter, act, "rdf4jPostAct", "Act in a transaction", action),
		on("DELETE", one, storeWriter, does(func(c *call) error { return inTransaction(c, "ROLLBACK") }),
			"rdf4jRollback", "Roll a transaction back"),
	}
}

// target is what a store and a transaction have in common.
type target interface {
	Query(context.Context, string, relrdf.QueryOptions) (*relrdf.Result, error)
	Update(context.Context, string, relrdf.UpdateOptions) (relrdf.UpdateSummary, error)
	Quads() relrdf.Quads
}

// target returns the request's transaction, which must have started, or else its store.
func (c *call) target() target {
	if c.transaction != nil {
		return c.transaction.Started()
	}
	return c.store
}

func (c *call) owner() rdf4j.Owner {
	return rdf4j.Owner{Store: c.store.Name(), User: c.who.Name, UserCreated: c.who.Created.UnixMicro()}
}

// beginTransaction ignores the isolation level that the client asks for. Every transaction is serializable.
func beginTransaction(c *call) error {
	id, err := c.server.transactions.Begin(c.owner())
	if err == nil {
		c.setLocation("/repositories/" + c.store.Name() + "/transactions/" + id)
		c.w.WriteHeader(http.StatusCreated)
	}
	return err
}

func actInTransaction(c *call) error {
	action := strings.ToUpper(strings.Join(c.query["action"], ","))
	c.query.Del("action")
	return inTransaction(c, action)
}

func inTransaction(c *call, action string) error {
	t := c.server.transactions.Use(c.owner(), c.r.PathValue("id"))
	if t == nil {
		return problemf(http.StatusNotFound, "the user has no such transaction on this store and this server")
	}
	defer t.Release()
	if c.transaction = t; action == "ROLLBACK" {
		t.End()
		c.w.WriteHeader(http.StatusNoContent)
		return nil
	}
	if err := t.Err(); err != nil {
		return problemf(http.StatusConflict, "%v", err)
	}
	err := act(c, action)
	if err == nil && c.w.status == 0 {
		c.w.WriteHeader(http.StatusOK)
	}
	return err
}

func act(c *call, action string) error {
	checked := func(work func(*call) error, parameters ...parameter) error {
		if err := onlyParameters(c, parameters...); err != nil {
			return err
		}
		return work(c)
	}
	switch action {
	case "QUERY", "UPDATE":
		if c.r.ContentLength != 0 {
			if err := readSPARQLBody(c); err != nil {
				return err
			}
		}
		return rdf4jSPARQL(c, strings.ToLower(action))
	case "GET":
		return checked(getStatements, matchParameters...)
	case "SIZE":
		return checked(countStatements, contextParameter)
	case "ADD":
		return addStatements(c)
	case "DELETE":
		return removeStatements(c)
	case "PING":
		return sendPlain(c, strconv.FormatInt(c.server.config.Limits.TransactionIdle.Milliseconds(), 10))
	case "PREPARE":
		return nil // Each statement was checked as it ran.
	case "COMMIT":
		return checked(commitTransaction)
	}
	return badRequestf("the parameter action must be QUERY, UPDATE, GET, SIZE, ADD, DELETE, PING, PREPARE, COMMIT " +
		"or ROLLBACK")
}

// commitTransaction keeps a transaction whose commit has failed, because its client goes on to roll it back.
func commitTransaction(c *call) error {
	if tx := c.transaction.Started(); tx != nil {
		if err := c.run(task{kind: "commit"}, tx.Commit); err != nil {
			return err
		}
	}
	c.transaction.End()
	return nil
}

// runInTransaction is call.run for a statement of the request's transaction. Only the wait for the store's lock takes a
// turn among the writes. After that, those writes are waiting for this transaction, so its statements count as queries.
func runInTransaction(c *call, t task, work func(context.Context) error) error {
	transaction := c.transaction
	var err error
	if transaction.Started() == nil {
		begin := c.timedTask("transaction", "")
		begin.writes = true
		err = c.runTask(begin, func(ctx context.Context) error { return transaction.Start(ctx, c.store) })
	}
	if t.writes = false; err == nil {
		err = c.runTask(t, work)
	}
	if ended := transaction.Err(); ended != nil && errors.Is(err, context.Canceled) && c.ctx.Err() == nil {
		return problemf(http.StatusConflict, "%v", ended)
	}
	return err
}
