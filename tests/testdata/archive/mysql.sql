SET sql_mode = '';
CREATE TABLE typed (
  id BIGINT UNSIGNED PRIMARY KEY, flag TINYINT(1), fixed DECIMAL(65,30), wide DOUBLE, narrow FLOAT, padded CHAR(4),
  name VARCHAR(5) CHARACTER SET utf8mb4, day DATE, span TIME(3), moment DATETIME(6), instant TIMESTAMP(2) NULL, y YEAR,
  bytes BLOB, few BINARY(3), bits BIT(10), choice ENUM('it''s', 'b'), choices SET('a', 'b'), doc JSON,
  up BIGINT UNSIGNED, FOREIGN KEY (up) REFERENCES typed(id)
);
INSERT INTO typed VALUES
  (18446744073709551615, 5, 0.000000000000000000000000000001, 0.30000000000000004e0, 1.2345678, 'é ', 'a\0😀 ', '0000-00-00', '-838:59:59',
   '9999-12-31 23:59:59.999999', '2020-01-02 03:04:05.60', 1901, x'00ff', x'01', b'1000000001', 'it''s', 'a,b', '{"a": 1}', NULL),
  (2, 1, -12345678901234567890123456789012345, 1.7976931348623157e308, -0.1, '', '', '2020-02-00', '10:00:00.5',
   '0000-00-00 00:00:00', NULL, 0, '', NULL, 0, 'b', '', NULL, 18446744073709551615);

CREATE TABLE keyless (a TEXT, b INT);
INSERT INTO keyless VALUES ('x', 1), ('x', 1), ('X', 1), (NULL, NULL), (NULL, NULL);

CREATE TABLE `a ``pair``` (`k/1` VARCHAR(900) COLLATE latin1_bin, `k 2` VARCHAR(9), u INT UNIQUE, PRIMARY KEY (`k 2`, `k/1`));
INSERT INTO `a ``pair``` VALUES ('a;b=', '%20', NULL), ('A;B=', '%20', NULL), ('', ' ', 1);

CREATE TABLE blind (k VARCHAR(9) PRIMARY KEY, up VARCHAR(9), FOREIGN KEY (up) REFERENCES blind(k));
INSERT INTO blind VALUES ('abc', NULL), ('d', 'ABC');
