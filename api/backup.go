package api

import (
	"context"
	"io"
	"time"

	"github.com/relrdf/relrdf"
)

const zipType = "application/zip"

func backupRoutes() []route {
	return []route{
		on("GET", "/api/v1/backup", administrator, sends(mediaTypes{zipType}, sendBackup),
			"backup", "Stream a backup of the catalog and all its stores, for the command restore"),
	}
}

func sendBackup(c *call) error {
	c.r.Header.Del("Accept-Encoding") // The files are compressed already.
	name := "relrdf-" + time.Now().UTC().Format("20060102-150405") + ".zip"
	c.w.Header().Set("Content-Disposition", `attachment; filename="`+name+`"`)
	err := c.run(task{kind: "backup"}, func(ctx context.Context) error {
		return c.stream(ctx, zipType, func(w io.Writer) error {
			// No route gives away the password of a database, not even to an administrator.
			_, err := c.server.db.WriteBackup(ctx, w, relrdf.BackupOptions{MaskPasswords: true})
			return err
		})
	})
	if err != nil {
		c.w.Header().Del("Content-Disposition")
	}
	return err
}
