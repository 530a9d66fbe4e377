package api

type renameRequest struct {
	Name string `json:"name" jsonschema:"The new name, which no store or view may have"`
}

// Only an administrator may rename, since that takes a name as a creation does.
func renameRoute() route {
	rename := exchanges(smallBody, renameStore)
	return on("POST", storePath+"/rename", administrator, editable{readStore, storeEntry{}}.guard(rename),
		"renameStore", "Give a store or a view another name")
}

func renameStore(c *call, request renameRequest) (entry storeEntry, err error) {
	db := c.server.db
	if c.store, err = db.Store(c.ctx, c.name()); err != nil {
		return entry, err
	}
	if err := c.refresh(db.RenameStore(c.ctx, c.name(), request.Name)); err != nil {
		return entry, err
	}
	info := c.store.Info()
	info.Name = request.Name
	c.setLocation(storesPath + "/" + info.Name)
	return entryOf(c, info), nil
}
