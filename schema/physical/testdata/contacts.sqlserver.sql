-- The physical schema and its statistics.
CREATE TABLE [rdf_default__layout] (
  [part] nvarchar(100) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [version] bigint NOT NULL,
  [body] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
  PRIMARY KEY ([part])
);

-- The named graphs.
CREATE TABLE [rdf_default__graphs] (
  [id] bigint NOT NULL,
  PRIMARY KEY ([id])
);

-- The dictionary.
CREATE TABLE [rdf_default__terms] (
  [id] bigint NOT NULL,
  [hash] bigint NOT NULL,
  [kind] smallint NOT NULL,
  [tag] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [lex] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [dbl] float NULL,
  [instant] datetime2(6) NULL,
  [num] decimal(38,18) NULL
);
CREATE INDEX [rdf_default__terms_hash] ON [rdf_default__terms] ([hash]);
ALTER TABLE [rdf_default__terms] ADD CONSTRAINT [rdf_default__terms_id] PRIMARY KEY ([id]);

-- The remainder: quads that match no relation, or do not fit its table.
CREATE TABLE [rdf_default__remainder] (
  [relation] bigint NOT NULL,
  [s] bigint NOT NULL,
  [p] bigint NOT NULL,
  [o] bigint NOT NULL,
  [g] bigint NOT NULL
);
CREATE INDEX [rdf_default__remainder__i1] ON [rdf_default__remainder] ([relation], [s], [p], [o], [g]);
CREATE INDEX [rdf_default__remainder__i2] ON [rdf_default__remainder] ([relation], [p], [o], [s], [g]);
CREATE INDEX [rdf_default__remainder__i3] ON [rdf_default__remainder] ([relation], [o], [s], [p], [g]);

-- The relation Triple.
CREATE TABLE [rdf_default_Triple] (
  [s] bigint NOT NULL,
  [p] bigint NOT NULL,
  [o] bigint NOT NULL,
  [g] bigint NOT NULL
);
CREATE INDEX [rdf_default_Triple__i1] ON [rdf_default_Triple] ([s], [p], [o], [g]);
CREATE INDEX [rdf_default_Triple__i2] ON [rdf_default_Triple] ([p], [o], [s], [g]);
CREATE INDEX [rdf_default_Triple__i3] ON [rdf_default_Triple] ([o], [s], [p], [g]);

-- The relation Name.
CREATE TABLE [rdf_default_Name] (
  [s] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [o] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [g] bigint NOT NULL
);

-- The relation Class%obj% gets tables of this form as data arrives.
-- CREATE TABLE [rdf_default_ClassOBJ] (
--   [i] bigint NOT NULL,
--   [g] bigint NOT NULL
-- );
-- CREATE INDEX [rdf_default_ClassOBJ__i1] ON [rdf_default_ClassOBJ] ([i], [g]);

-- The relation Phone.
CREATE TABLE [rdf_default_Phone] (
  [s] bigint NOT NULL,
  [p] bigint NOT NULL,
  [o] bigint NOT NULL,
  [o_lex] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [g] bigint NOT NULL
);
CREATE INDEX [rdf_default_Phone__i1] ON [rdf_default_Phone] ([s], [p], [o], [g]);
CREATE INDEX [rdf_default_Phone__i2] ON [rdf_default_Phone] ([p], [o], [s], [g]);
CREATE INDEX [rdf_default_Phone__i3] ON [rdf_default_Phone] ([o], [s], [p], [g]);
