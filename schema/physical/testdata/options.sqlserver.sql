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

-- The relation Offer.
CREATE TABLE [rdf_default_Offer] (
  [s] bigint NOT NULL,
  [product] bigint NULL,
  [price] decimal(38,18) NULL,
  [price_lex] nvarchar(max) COLLATE Latin1_General_100_BIN2 NULL,
  [g] bigint NOT NULL
);
ALTER TABLE [rdf_default_Offer] ADD CONSTRAINT [rdf_default_Offer__i1] PRIMARY KEY ([s], [g]);
CREATE INDEX [rdf_default_Offer__i2] ON [rdf_default_Offer] ([product], [s], [g]);
CREATE INDEX [rdf_default_Offer__i3] ON [rdf_default_Offer] ([price], [s], [g]);

-- The relation Dates.
CREATE TABLE [rdf_default_Dates] (
  [s] bigint NOT NULL,
  [p] bigint NOT NULL,
  [o] datetime2(6) NOT NULL,
  [o_lex] nvarchar(max) COLLATE Latin1_General_100_BIN2 NOT NULL,
  [g] bigint NOT NULL
);
CREATE INDEX [rdf_default_Dates__i1] ON [rdf_default_Dates] ([s], [p], [o], [g]);
CREATE INDEX [rdf_default_Dates__i2] ON [rdf_default_Dates] ([p], [o], [s], [g]);
CREATE INDEX [rdf_default_Dates__i3] ON [rdf_default_Dates] ([o], [s], [p], [g]);

-- The relation %pre% gets tables of this form as data arrives.
-- CREATE TABLE [rdf_default_PRE] (
--   [s] bigint NOT NULL,
--   [o] bigint NOT NULL,
--   [g] bigint NOT NULL
-- );
-- CREATE INDEX [rdf_default_PRE__i1] ON [rdf_default_PRE] ([s], [o], [g]);
-- CREATE INDEX [rdf_default_PRE__i2] ON [rdf_default_PRE] ([o], [s], [g]);
