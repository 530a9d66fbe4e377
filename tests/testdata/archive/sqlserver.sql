CREATE TABLE typed (
  id bigint PRIMARY KEY, tiny tinyint NULL, fixed decimal(38,10) NULL, cash money NULL, wide float NULL, narrow real NULL, flag bit NULL,
  padded nchar(4) NULL, name nvarchar(max) NULL, born date NULL, clock time(3) NULL, old datetime NULL, moment datetime2(6) NULL,
  instant datetimeoffset(3) NULL, bytes varbinary(max) NULL, u uniqueidentifier NULL, up bigint NULL REFERENCES typed(id)
);
INSERT INTO typed (id) VALUES (2);
INSERT INTO typed VALUES
  (9223372036854775807, 255, 1234567890123456789012345678.0000000001, 1.2345, 0.30000000000000004e0, 0.1, 1, N'é', N'a😀 ', '0001-01-01',
   '10:00:00.5', '2020-01-02T03:04:05.997', '9999-12-31T23:59:59.999999', '2020-01-02T03:04:05.6+05:30', 0x00ff,
   '00000000-0000-0000-0000-00000000000A', 2);

CREATE TABLE keyless (a nvarchar(9) NULL, b int NULL);
INSERT INTO keyless VALUES ('x', 1), ('x', 1), (NULL, NULL), (NULL, NULL);
