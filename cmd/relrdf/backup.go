package main

import (
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func backupCommand(a *app) *cobra.Command {
	work := func(a *app) error {
		if a.given("store") {
			return usagef("a backup has all the stores of the catalog; leave out --store, or use 'relrdf export'")
		} else if a.args[0] == "" {
			return usagef("the folder's name is empty")
		}
		return a.withDB(func(db *relrdf.DB) error {
			line := statusLine{out: a.stderr}
			done, err := db.Backup(a.ctx, a.args[0], relrdf.BackupOptions{Progress: showProgress(a, &line)})
			line.show("")
			return reportBackup(a, "Saved a backup in %s", done, err)
		})
	}
	const short = "Save the catalog and all its stores in a new folder, while they are in use"
	return a.withJSON(a.command("backup DIR", short, exactly(1), work))
}

// restoreFlags are the flags of the restore command.
type restoreFlags struct {
	to, storesOn      string
	backends, sources []string
	check             bool
}

func restoreCommand(a *app) *cobra.Command {
	var f restoreFlags
	command := a.command("restore DIR --to URL", "Rebuild a backup's catalog, or an archive's tables, in a database",
		exactly(1), func(a *app) error { return restore(a, f) })
	flags := command.Flags()
	flags.StringVar(&f.to, "to", "", "the `URL` of the database that gets the catalog, or an archive's tables")
	flags.StringArrayVar(&f.backends, "backend", nil,
		"as `NAME=URL`, give a backend of the backup another database, for its stores and views; repeatable")
	flags.StringArrayVar(&f.sources, "source", nil,
		"as `NAME=URL`, give a view of the backup another URL for its source, or its password again; repeatable")
	flags.StringVar(&f.storesOn, "stores-on", "", "put all stores on the backend `NAME`, whose URL --backend gives")
	flags.BoolVar(&f.check, "check", false, "only read and verify the backup, without --to")
	return a.withJSON(command)
}

func restore(a *app, f restoreFlags) error {
	placed := len(f.backends)+len(f.sources) > 0 || a.given("stores-on")
	switch {
	case f.check && (f.to != "" || placed):
		return usagef("--check restores nothing, and takes no database")
	case f.check:
		done, err := relrdf.CheckBackup(a.ctx, a.args[0])
		return reportBackup(a, "The backup %s is whole", done, err)
	case f.to == "":
		return usagef("name the database with --to")
	case relrdf.IsBackup(a.args[0]):
		return restoreBackup(a, f)
	}
	if _, err := os.Stat(a.args[0]); err != nil {
		return fmt.Errorf("%w; give a backup, or the folder that has an archive's schema.nt", err)
	} else if placed || a.given("format") {
		return usagef("%s is not a backup, and the archive of a view takes only --to", a.args[0])
	}
	return restoreArchive(a, f.to)
}

func restoreBackup(a *app, f restoreFlags) error {
	if a.given("store") {
		return usagef("a restore brings back all the stores of a backup; leave out --store")
	} else if a.given("stores-on") && f.storesOn == "" {
		return usagef("--stores-on is empty")
	}
	line := statusLine{out: a.stderr}
	options := relrdf.RestoreOptions{StoresOn: f.storesOn, Progress: showProgress(a, &line)}
	var err error
	if options.Backends, err = urlsByName("--backend", f.backends); err != nil {
		return err
	} else if options.Sources, err = urlsByName("--source", f.sources); err != nil {
		return err
	}
	done, err := relrdf.RestoreBackup(a.ctx, a.args[0], f.to, options)
	line.show("")
	return reportBackup(a, "Restored and verified %s", done, err)
}

func urlsByName(flag string, pairs []string) (map[string]string, error) {
	urls := map[string]string{}
	for _, pair := range pairs {
		name, url, _ := strings.Cut(pair, "=")
		if _, twice := urls[name]; twice || url == "" || strings.Contains(name, "://") {
			return nil, usagef("give %s as NAME=URL, once for each name", flag)
		}
		urls[name] = url
	}
	return urls, nil
}

func showProgress(a *app, line *statusLine) func(store, stage string, quads, total int64) {
	if !isTerminal(a.stderr) {
		return nil
	}
	return func(store, stage string, quads, total int64) {
		line.show(fmt.Sprintf("%s, %s: %d of %s", store, stage, quads, plural(total, "quad")))
	}
}

// reportBackup tells of a backup unless there is an error. The title has a place for the backup's path.
func reportBackup(a *app, title string, done relrdf.BackupSummary, err error) error {
	if err != nil {
		return err
	}
	a.warn(done.Warnings...)
	a.messagef(title+": %s with %s, %s, %s.", a.args[0], plural(done.Stores, "store"),
		plural(done.Quads, "quad"), plural(done.Views, "view"), plural(done.Users, "user"))
	if a.format == "json" {
		return a.printJSON(done)
	}
	return nil
}
