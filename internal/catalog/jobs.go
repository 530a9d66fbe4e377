package catalog

import (
	"cmp"
	"context"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/relrdf/relrdf/migrations"
)

const newestJobFirst = "created DESC, id DESC"

// Jobs lists a store's latest jobs, the newest first.
func (c *Catalog) Jobs(ctx context.Context, store string, limit int) ([]migrations.Job, error) {
	if err := CheckName("store", store); err != nil {
		return nil, err
	}
	return listAccounts[migrations.Job](ctx, c, func(orm *gorm.DB) *gorm.DB {
		return orm.Where("store = ?", store).Order(newestJobFirst).Limit(limit)
	})
}

// Job returns a job of a store, or ErrNotFound.
func (c *Catalog) Job(ctx context.Context, store, id string) (migrations.Job, error) {
	if !nameSyntax.MatchString(store) || !nameSyntax.MatchString(id) {
		return migrations.Job{}, NotFound("job", id)
	}
	rows, err := listAccounts[migrations.Job](ctx, c, func(orm *gorm.DB) *gorm.DB {
		return orm.Where("store = ? AND id = ?", store, id)
	})
	if err != nil || len(rows) == 0 {
		return migrations.Job{}, cmp.Or(err, NotFound("job", id))
	}
	return rows[0], nil
}

// OpenJobs lists an owner's unfinished jobs, without their details.
func (c *Catalog) OpenJobs(ctx context.Context, owner string) ([]migrations.Job, error) {
	return listAccounts[migrations.Job](ctx, c, func(orm *gorm.DB) *gorm.DB {
		return openJobs(orm, owner).Omit("detail")
	})
}

func openJobs(orm *gorm.DB, owner string) *gorm.DB {
	return orm.Model(&migrations.Job{}).Where("owner = ? AND finished = ?", owner, false)
}

func (e *Editor) job(store, id string) *gorm.DB {
	return e.orm.Model(&migrations.Job{}).Where("store = ? AND id = ?", store, id)
}

// AddJob adds a job unless it is there. Its store must exist.
func (e *Editor) AddJob(job migrations.Job) error {
	if err := e.checkStore(job.Store); err != nil {
		return err
	}
	return e.orm.Clauses(clause.OnConflict{DoNothing: true}).Create(&job).Error
}

// UpdateJob writes what a job's owner knows of it, if the job is still there.
func (e *Editor) UpdateJob(job migrations.Job) error {
	return e.job(job.Store, job.ID).Updates(map[string]any{
		"heartbeat": job.Heartbeat, "finished": job.Finished, "unsettled": job.Unsettled, "detail": job.Detail,
	}).Error
}

// RequestJobCancel asks a job's owner to cancel it.
func (e *Editor) RequestJobCancel(store, id string) error {
	return e.job(store, id).Update("cancel_requested", true).Error
}

// TouchJobs sets the heartbeat of an owner's unfinished jobs.
func (e *Editor) TouchJobs(owner string, heartbeat int64) error {
	return openJobs(e.orm, owner).Update("heartbeat", heartbeat).Error
}

// AbandonJobs records that the owner of unfinished jobs is dead.
func (e *Editor) AbandonJobs(owner string) error {
	return openJobs(e.orm, owner).Update("unsettled", true).Error
}

// PruneJobs removes a store's jobs beyond the newest keep, if they are finished
// or have had no heartbeat since silentSince.
func (e *Editor) PruneJobs(store string, keep int, silentSince int64) error {
	var created []int64
	jobs := e.orm.Model(&migrations.Job{}).Where("store = ?", store)
	err := jobs.Order(newestJobFirst).Pluck("created", &created).Error
	if err != nil || len(created) <= keep {
		return err
	}
	const prunable = "store = ? AND created < ? AND (finished = ? OR heartbeat < ?)"
	return e.orm.Where(prunable, store, created[keep-1], true, silentSince).Delete(&migrations.Job{}).Error
}
