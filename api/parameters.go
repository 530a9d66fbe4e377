package api

import (
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf/rdf"
)

// parseParameters reads a query string or a form. Only "&" separates parameters, since clients do not escape the ";" of
// SPARQL.
func parseParameters(text string) (url.Values, error) {
	return url.ParseQuery(strings.ReplaceAll(text, ";", "%3B"))
}

var (
	queryDatasetParameters  = []string{"default-graph-uri", "named-graph-uri"}
	updateDatasetParameters = []string{"using-graph-uri", "using-named-graph-uri"}
	// sharedParameters are ours, and then those that clients send to every server and that change no meaning.
	sharedParameters = []string{
		"query", "update", "timeout", "entailment", "union-default-graph", "format",
		"output", "results", "debug", "run", "signal_void", "signal_unconnected", "queryLn", "_",
	}
)

var hiddenParameter = regexp.MustCompile(`;((using|default|named|union)-[a-z-]+|entailment)=`)

// checkProtocolParameters refuses a parameter that would change what a request means if it were understood. An update
// refuses every unknown one, since it cannot be taken back. Most empty fields are ignored, since HTML forms send them.
func checkProtocolParameters(parameters url.Values, isUpdate bool) error {
	own, foreign, kind := queryDatasetParameters, updateDatasetParameters, "a query"
	if isUpdate {
		own, foreign, kind = foreign, own, "an update"
	}
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		values := filled(parameters[name])
		switch {
		case strings.HasPrefix(name, "$"): // a binding, whose literal may hold anything
		case name != "query" && name != "update" && slices.ContainsFunc(values, hiddenParameter.MatchString):
			return badRequestf("the value of %.40q holds another parameter; separate parameters with &, not ;", name)
		case isUpdate && slices.Contains(own, name) && len(values) < len(parameters[name]):
			return badRequestf("%s is empty; name a graph, or leave the parameter out to use the default graph", name)
		case slices.Contains(own, name), slices.Contains(sharedParameters, name):
		case slices.Contains(foreign, name):
			if len(values) > 0 && !slices.Equal(values, []string{rdflibDefaultGraph}) {
				return badRequestf("%s takes %s, not %s", kind, strings.Join(own, " and "), name)
			}
		case name == "should-sponge" && len(values) == 0, name == "infer" && slices.Equal(values, []string{"true"}):
			// These are the defaults of Virtuoso's form and of RDF4J's client.
		case isUpdate, len(values) > 0 && mayChangeAnswer(name):
			return badRequestf("unknown parameter %.40q; %s takes %s, union-default-graph, entailment and timeout",
				name, kind, strings.Join(own, ", "))
		}
	}
	return nil
}

// bindingsOf reads the parameters $name, each of which gives a term to a variable.
func bindingsOf(parameters url.Values) (map[string]string, error) {
	var bindings map[string]string
	for name, values := range parameters {
		if !strings.HasPrefix(name, "$") {
			continue
		} else if len(values) > 1 {
			return nil, badRequestf("the parameter %.40q may be given only once", name)
		} else if bindings == nil {
			bindings = map[string]string{}
		}
		bindings[name] = values[0]
	}
	return bindings, nil
}

// parseBindings reads the terms of some variables.
func parseBindings(spelled map[string]string) (terms map[string]rdf.Term, err error) {
	if len(spelled) == 0 {
		return nil, nil
	}
	terms = make(map[string]rdf.Term, len(spelled))
	for name, text := range spelled {
		if terms[name], err = rdf.ParseTerm(text); err != nil {
			return nil, badRequestf("cannot bind %.40q: %v", name, err)
		}
	}
	return terms, nil
}

// mayChangeAnswer recognises a misspelling of our parameters.
func mayChangeAnswer(name string) bool {
	name = strings.ToLower(name)
	return slices.ContainsFunc(
		[]string{"graph", "default", "named", "using", "union", "entail"},
		func(word string) bool { return strings.Contains(name, word) })
}

// parseTimeout reads a duration, and caps it at limit. An empty text or 0 gives the limit. A bare number is seconds, as
// in Fuseki and RDF4J. From 1000 on it is milliseconds, as in Virtuoso, which accepts no smaller number.
func parseTimeout(text string, limit time.Duration) (time.Duration, error) {
	if number, err := strconv.ParseFloat(text, 64); err == nil && number >= 0 {
		unit := time.Second
		if number >= 1000 {
			unit = time.Millisecond
		}
		text = time.Duration(min(number*float64(unit), float64(limit))).String()
	} else if text == "" {
		return limit, nil
	}
	timeout, err := time.ParseDuration(text)
	if err != nil || timeout < 0 {
		return 0, badRequestf(
			"the timeout must be a duration such as 500ms, 30s or 2m, or 0 for the server's limit")
	} else if timeout == 0 {
		return limit, nil
	}
	return min(timeout, limit), nil
}
