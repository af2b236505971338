-- Writes esri.txt from PROJ's database:
--
--     sqlite3 /usr/share/proj/proj.db < esri.sql > esri.txt
--
-- A line gives a projected system's code and its name in .prj files. Of two codes with one name, the current one comes last.
SELECT '# The names of ' || value || ', from Esri''s projection-engine-db-doc (Apache License 2.0). Written by esri.sql.'
FROM metadata WHERE key = 'ESRI.VERSION';

SELECT a.code || ' ' || a.alt_name FROM alias_name a JOIN projected_crs p ON p.auth_name = a.auth_name AND p.code = a.code
WHERE a.source = 'ESRI' AND a.table_name = 'projected_crs' AND a.auth_name = 'EPSG'
ORDER BY p.deprecated DESC, CAST(a.code AS INTEGER);
