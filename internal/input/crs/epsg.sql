-- Writes epsg.txt from PROJ's copy of the EPSG registry:
--
--     sqlite3 /usr/share/proj/proj.db < epsg.sql > epsg.txt
--
-- A line gives a unit and the codes that have it, or a code and the compound systems that it is the horizontal part of.
SELECT '# From the EPSG Dataset ' || value || ', owned by IOGP. Written by epsg.sql.' FROM metadata WHERE key = 'EPSG.VERSION';

WITH units AS (
  SELECT coordinate_system_code AS system, uom_code AS unit FROM axis
  WHERE coordinate_system_auth_name = 'EPSG' AND coordinate_system_order = 1
), codes AS (
  SELECT CAST(g.code AS INTEGER) AS code, CASE d.prime_meridian_code WHEN 8901 THEN 'degree' ELSE 'angle' END AS name
  FROM geodetic_crs g JOIN geodetic_datum d ON d.auth_name = g.datum_auth_name AND d.code = g.datum_code
  WHERE g.auth_name = 'EPSG' AND g.type LIKE 'geographic%'
  UNION
  SELECT CAST(code AS INTEGER), CASE WHEN unit = 9001 THEN 'm' WHEN unit = 9036 THEN 'km' WHEN unit IN (9002, 9003) THEN 'ft' END
  FROM projected_crs JOIN units ON system = coordinate_system_code WHERE auth_name = 'EPSG'
), runs AS (
  SELECT name, code, code - ROW_NUMBER() OVER (PARTITION BY name ORDER BY code) AS run FROM codes WHERE name IS NOT NULL
), ranges AS (
  SELECT name, MIN(code) || IIF(COUNT(*) > 1, '-' || MAX(code), '') AS range FROM runs GROUP BY name, run ORDER BY name, MIN(code)
)
SELECT name || ' ' || GROUP_CONCAT(range, ' ') FROM ranges GROUP BY name;

SELECT horiz_crs_code || ' ' || GROUP_CONCAT(code, ' ') FROM compound_crs WHERE auth_name = 'EPSG' GROUP BY horiz_crs_code;
