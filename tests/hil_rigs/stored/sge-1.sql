-- A journal as format 1 stored it. Never edit it: add a file for each new format.
PRAGMA application_id = 1279478866;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE events (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs, t_ms INTEGER NOT NULL,
    utc TEXT NOT NULL, kind TEXT NOT NULL, value TEXT NOT NULL, text TEXT NOT NULL
);
INSERT INTO "events" VALUES(1,1,21,'2026-12-20T02:47:45.636+00:00','started','','sge-byculla is running: handle closed. Journal: b.data/journal.sqlite');
INSERT INTO "events" VALUES(2,1,22,'2026-12-20T02:47:45.666+00:00','key','in','puts the SM''s key in');
INSERT INTO "events" VALUES(3,1,22,'2026-12-20T02:47:45.666+00:00','done','key in','done: key in');
INSERT INTO "events" VALUES(4,1,1322,'2026-12-20T02:47:45.675+00:00','done','press','done: press');
INSERT INTO "events" VALUES(5,1,2222,'2026-12-20T02:47:45.681+00:00','handle','clear','the handle goes to Line Clear');
INSERT INTO "events" VALUES(6,1,2222,'2026-12-20T02:47:45.681+00:00','done','turn clear','done: turn clear');
INSERT INTO "events" VALUES(7,1,2504,'2026-12-20T02:47:45.694+00:00','bottom','clear','the bottom needle shows Line Clear');
INSERT INTO "events" VALUES(8,1,4421,'2026-12-20T02:47:45.705+00:00','handle','tol','the handle goes to Train On Line');
INSERT INTO "events" VALUES(9,1,4421,'2026-12-20T02:47:45.705+00:00','done','turn tol','done: turn tol');
INSERT INTO "events" VALUES(10,1,4724,'2026-12-20T02:47:45.725+00:00','bottom','tol','the bottom needle shows Train On Line');
INSERT INTO "events" VALUES(11,1,5522,'2026-12-20T02:47:45.730+00:00','done','release','done: release');
INSERT INTO "events" VALUES(12,1,6622,'2026-12-20T02:47:45.742+00:00','remark','','गाड़ी');
INSERT INTO "events" VALUES(13,1,6622,'2026-12-20T02:47:45.742+00:00','done','remark गाड़ी','done: remark गाड़ी');
INSERT INTO "events" VALUES(14,1,7522,'2026-12-20T02:47:45.747+00:00','beaten','1','has given 1 (call attention) by hand');
INSERT INTO "events" VALUES(15,1,9242,'2026-12-20T02:47:45.763+00:00','stopped','','stopped (SIGTERM); every output is off; 0 of 52 scans over 5 ms late, worst 0 ms');
CREATE TABLE memory (
    id INTEGER PRIMARY KEY CHECK (id = 1), type TEXT NOT NULL, memory TEXT NOT NULL
);
INSERT INTO "memory" VALUES(1,'sge-byculla','{"mechanism":{"handle":"tol","key_in":true,"plunger_in":false,"spring_missed":false,"bell":false,"tripped":true,"coil":false,"armature_stuck":false,"sending":{"needle":"closed","arm":"closed","swing_until":null,"lever_off":false,"fvt_occupied":false,"sr1":true,"sr2":true,"sr_picks_at":null,"lcpr":false,"dr":false,"break_until":null},"receiving":{"needle":"tol","home_off":false,"at_occupied":false,"bt_occupied":false,"zr1":false,"zr2":false,"zr3":false,"lr":false,"ar":false},"free":null,"passing":false,"alarm":"","parts":{"forced_drop":true,"armature_free":true,"armature_lifts":true,"half_notch":true,"pawl_free":true,"door_coil":true,"handle_free":true,"commutator_pin":true,"commutator_contacts":true,"tol_contact":true,"key_lock":true,"plunger_spring":true,"top_free":true,"top_coil":true,"bottom_free":true,"bottom_coil":true,"bell_relay":true,"sr_slow":true,"sr_coils":true,"lcpr_coil":true,"clear_contact_breaks":true,"dr_circuit":true,"zr_coils":true},"electrics":{"battery_right_way":true,"battery_charged":true,"battery_connected":true,"local_charged":true,"local_connected":true,"plunger_makes":true,"bell_coil":true,"tone_unit":true,"relay_coil":true,"relay_free":true,"relay_strong":true,"relay_right_way":true,"relay_turns":true,"fvt_drops":true,"tracks_fed":true}},"suspended":"","plan":[],"obstructed":false,"books":{"entries":2,"causes":[],"barred":[],"unphased":[],"provided":null}}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, started TEXT NOT NULL, version TEXT NOT NULL, setup TEXT NOT NULL
);
INSERT INTO "runs" VALUES(1,'2026-12-20T02:47:45.636+00:00','0.1.0','{"settings":{"type":"sge-byculla","station":"B","far_station":"A","electrified":false,"line_volts":null,"local_volts":12.0,"polarity":"normal","tokens":16,"first_token":1,"token_class":"a","lss":"electrical","auto_tol":false,"spread":[]},"timing":{"settle_ms":20,"debounce_ms":10,"operate_delay_ms":0},"wired":["top-sense-in","top-sense-out","bottom-sense-in","bottom-sense-out","bell-sense-in"],"auto":false,"may_mislead":true}');
CREATE TABLE scans (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs, t_ms INTEGER NOT NULL,
    inputs TEXT, commands TEXT, outputs TEXT, readings TEXT, checkpoint TEXT
);
INSERT INTO "scans" VALUES(1,1,21,'{"top-sense-in":0.0,"top-sense-out":0.0,"bottom-sense-in":0.0,"bottom-sense-out":0.0,"bell-sense-in":0.0}',NULL,'{"top-break":0.0,"bottom-send":0.0,"bottom-negative":0.0,"bell-send":0.0,"bell":0.0,"door-lock":0.0,"lss":0.0,"buzzer":0.0,"top-needle-left":0.0,"top-needle-right":0.0,"bottom-needle-left":0.0,"bottom-needle-right":0.0,"alarm":0.0}','{"handle":"closed","turning":"no","top":"closed","bottom":"closed","bell":"off","buzzer":"off","lock":"none","pawl":"set","key":"out","plunger":"out","lever":"on","lss":"on","home":"on","fvt":"clear","at":"clear","bt":"clear","sr1":"up","sr2":"up","lcpr":"down","dr":"down","zr1":"down","zr2":"down","zr3":"down","alarm":""}','{"mechanism":{"handle":"closed","key_in":false,"plunger_in":false,"spring_missed":false,"bell":false,"tripped":false,"coil":false,"armature_stuck":false,"sending":{"needle":"closed","arm":"closed","swing_until":null,"lever_off":false,"fvt_occupied":false,"sr1":true,"sr2":true,"sr_picks_at":null,"lcpr":false,"dr":false,"break_until":null},"receiving":{"needle":"closed","home_off":false,"at_occupied":false,"bt_occupied":false,"zr1":false,"zr2":false,"zr3":false,"lr":false,"ar":false},"free":null,"passing":false,"alarm":"","parts":{"forced_drop":true,"armature_free":true,"armature_lifts":true,"half_notch":true,"pawl_free":true,"door_coil":true,"handle_free":true,"commutator_pin":true,"commutator_contacts":true,"tol_contact":true,"key_lock":true,"plunger_spring":true,"top_free":true,"top_coil":true,"bottom_free":true,"bottom_coil":true,"bell_relay":true,"sr_slow":true,"sr_coils":true,"lcpr_coil":true,"clear_contact_breaks":true,"dr_circuit":true,"zr_coils":true},"electrics":{"battery_right_way":true,"battery_charged":true,"battery_connected":true,"local_charged":true,"local_connected":true,"plunger_makes":true,"bell_coil":true,"tone_unit":true,"relay_coil":true,"relay_free":true,"relay_strong":true,"relay_right_way":true,"relay_turns":true,"fvt_drops":true,"tracks_fed":true}},"standing":{"queue":[],"unfinished":[],"paused_until":null,"suspended":"","lost":"","known":true,"quitting":false},"ear":{"ringing":false,"changed_at":0,"began_at":null,"ended_at":null,"gaps":[],"prolonged":false,"spoiled":false},"hand":{"strokes":[],"until":null,"let_go_at":null},"duty":null,"lines":[{"send":false,"negative":false,"ours":false,"moved_at":null,"settled_at":null,"flow":{"level":0,"deaf_until":null,"operates_at":null},"ma":0.0},{"send":false,"negative":false,"ours":false,"moved_at":null,"settled_at":null,"flow":{"level":0,"deaf_until":null,"operates_at":null},"ma":0.0},{"send":false,"negative":false,"ours":false,"moved_at":null,"settled_at":null,"flow":{"level":0,"deaf_until":null,"operates_at":null},"ma":0.0}],"contacts":{},"samples":{},"outputs":{"top-break":0.0,"bottom-send":0.0,"bottom-negative":0.0,"bell-send":0.0,"bell":0.0,"door-lock":0.0,"lss":0.0,"buzzer":0.0,"top-needle-left":0.0,"top-needle-right":0.0,"bottom-needle-left":0.0,"bottom-needle-right":0.0,"alarm":0.0},"books":{"entries":0,"causes":[],"barred":[],"unphased":[],"provided":null},"beats":{"counted":{"ringing":false,"changed_at":0,"began_at":null,"ended_at":null,"gaps":[],"prolonged":false,"spoiled":false},"announced":false}}');
INSERT INTO "scans" VALUES(2,1,22,NULL,'[{"action":{"verb":"key","args":["in"]},"at_once":false}]',NULL,'{"key":"in"}',NULL);
INSERT INTO "scans" VALUES(3,1,1122,NULL,'[{"action":{"verb":"press","args":[]},"at_once":false}]','{"bell-send":1.0}','{"plunger":"in"}',NULL);
INSERT INTO "scans" VALUES(4,1,1322,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(5,1,2222,NULL,'[{"action":{"verb":"turn","args":["clear"]},"at_once":false}]','{"bottom-negative":1.0}','{"handle":"clear","pawl":"tripped"}',NULL);
INSERT INTO "scans" VALUES(6,1,2222,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(7,1,2243,NULL,NULL,'{"bottom-send":1.0}',NULL,NULL);
INSERT INTO "scans" VALUES(8,1,2254,'{"bottom-sense-in":1.0}',NULL,'{"bottom-needle-right":1.0}','{"bottom":"clear"}',NULL);
INSERT INTO "scans" VALUES(9,1,2264,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(10,1,2504,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(11,1,3322,NULL,'[{"action":{"verb":"wait","args":["1000ms"]},"at_once":false}]',NULL,NULL,NULL);
INSERT INTO "scans" VALUES(12,1,4322,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(13,1,4421,NULL,'[{"action":{"verb":"turn","args":["tol"]},"at_once":false}]','{"bottom-send":0.0}','{"handle":"tol"}',NULL);
INSERT INTO "scans" VALUES(14,1,4421,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(15,1,4424,'{"bottom-sense-in":0.0}',NULL,'{"bottom-needle-right":0.0}','{"bottom":"closed"}',NULL);
INSERT INTO "scans" VALUES(16,1,4434,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(17,1,4442,NULL,NULL,'{"bottom-negative":0.0}',NULL,NULL);
INSERT INTO "scans" VALUES(18,1,4442,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(19,1,4463,NULL,NULL,'{"bottom-send":1.0}',NULL,NULL);
INSERT INTO "scans" VALUES(20,1,4474,'{"bottom-sense-out":1.0}',NULL,'{"bottom-needle-left":1.0}','{"bottom":"tol"}',NULL);
INSERT INTO "scans" VALUES(21,1,4484,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(22,1,4724,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(23,1,5522,NULL,'[{"action":{"verb":"release","args":[]},"at_once":false}]','{"bell-send":0.0}','{"plunger":"out"}',NULL);
INSERT INTO "scans" VALUES(24,1,5522,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(25,1,5543,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(26,1,6622,NULL,'[{"action":{"verb":"remark","args":["\u0917\u093e\u0921\u093c\u0940"]},"at_once":false}]',NULL,NULL,NULL);
INSERT INTO "scans" VALUES(27,1,7522,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(28,1,7722,NULL,'[{"action":{"verb":"wait","args":["2000ms"]},"at_once":false}]',NULL,NULL,NULL);
CREATE INDEX checkpoints ON scans (id) WHERE checkpoint IS NOT NULL;
COMMIT;
