-- A journal as format 1 stored it. Never edit it: add a file for each new format.
PRAGMA application_id = 1279478866;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE events (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs, t_ms INTEGER NOT NULL,
    utc TEXT NOT NULL, kind TEXT NOT NULL, value TEXT NOT NULL, text TEXT NOT NULL
);
INSERT INTO "events" VALUES(1,1,21,'2026-12-20T02:47:44.444+00:00','started','','neale-ball, normal polarity, is running: handle closed, tokens 16. Journal: a.data/journal.sqlite');
INSERT INTO "events" VALUES(2,1,22,'2026-12-20T02:47:44.461+00:00','key','in','puts the SM''s key in');
INSERT INTO "events" VALUES(3,1,22,'2026-12-20T02:47:44.461+00:00','done','key in','done: key in');
INSERT INTO "events" VALUES(4,1,2422,'2026-12-20T02:47:44.481+00:00','done','press','done: press');
INSERT INTO "events" VALUES(5,1,4422,'2026-12-20T02:47:44.502+00:00','done','release','done: release');
INSERT INTO "events" VALUES(6,1,6422,'2026-12-20T02:47:44.517+00:00','beaten','1','has given 1 (call attention) by hand');
INSERT INTO "events" VALUES(7,1,6531,'2026-12-20T02:47:44.520+00:00','prolonged','left','the beat is prolonged; the needle stands left');
INSERT INTO "events" VALUES(8,1,6822,'2026-12-20T02:47:44.523+00:00','jerk','','the turning handle breaks the line for a moment: the needles jerk');
INSERT INTO "events" VALUES(9,1,6890,'2026-12-20T02:47:44.528+00:00','handle','tgt','the handle goes to Train Going To');
INSERT INTO "events" VALUES(10,1,6890,'2026-12-20T02:47:44.528+00:00','token-out','3','token 3 (A-B, class A) comes out; 15 in the instrument');
INSERT INTO "events" VALUES(11,1,7190,'2026-12-20T02:47:44.533+00:00','done','turn tgt','done: turn tgt');
INSERT INTO "events" VALUES(12,1,7722,'2026-12-20T02:47:44.536+00:00','train','train=12627','train 12627');
INSERT INTO "events" VALUES(13,1,7722,'2026-12-20T02:47:44.536+00:00','done','train 12627','done: train 12627');
INSERT INTO "events" VALUES(14,1,8821,'2026-12-20T02:47:44.540+00:00','private-number','pn=24','private number 24 received');
INSERT INTO "events" VALUES(15,1,8821,'2026-12-20T02:47:44.540+00:00','done','pn received 24','done: pn received 24');
INSERT INTO "events" VALUES(16,1,9922,'2026-12-20T02:47:44.543+00:00','correction','entry=1 pn=42','in place of entry 1: pn 42');
INSERT INTO "events" VALUES(17,1,9922,'2026-12-20T02:47:44.543+00:00','done','correct 1  pn=42','done: correct 1  pn=42');
INSERT INTO "events" VALUES(18,1,11242,'2026-12-20T02:47:44.548+00:00','stopped','','stopped (SIGTERM); every output is off; 0 of 61 scans over 5 ms late, worst 0 ms');
CREATE TABLE memory (
    id INTEGER PRIMARY KEY CHECK (id = 1), type TEXT NOT NULL, memory TEXT NOT NULL
);
INSERT INTO "memory" VALUES(1,'neale-ball','{"mechanism":{"magazine":{"races":[[{"number":1,"token_class":"a","stations":"A-B"},{"number":5,"token_class":"a","stations":"A-B"},{"number":9,"token_class":"a","stations":"A-B"},{"number":13,"token_class":"a","stations":"A-B"}],[{"number":2,"token_class":"a","stations":"A-B"},{"number":6,"token_class":"a","stations":"A-B"},{"number":10,"token_class":"a","stations":"A-B"},{"number":14,"token_class":"a","stations":"A-B"}],[{"number":7,"token_class":"a","stations":"A-B"},{"number":11,"token_class":"a","stations":"A-B"},{"number":15,"token_class":"a","stations":"A-B"}],[{"number":4,"token_class":"a","stations":"A-B"},{"number":8,"token_class":"a","stations":"A-B"},{"number":12,"token_class":"a","stations":"A-B"},{"number":16,"token_class":"a","stations":"A-B"}]],"selector_emptied":false},"handle":"tgt","turn":null,"commutator_reversed":true,"key_in":true,"plunger_in":false,"jaw":null,"issued":{"number":3,"token_class":"a","stations":"A-B"},"side_key":null,"needle":-1,"relay":-1,"bell":true,"lock":"tgt","tcf_stuck":false,"tgt_stuck":false,"bnpr_until":null,"lever_off":false,"lever_proved":true,"line_clear_used":false,"fvt_occupied":false,"alarm":"","parts":{"forced_drop":true,"tcf_armature_free":true,"tgt_armature_free":true,"tcf_coil":true,"tgt_coil":true,"check_notch":true,"handle_free":true,"commutator_free":true,"safety_catch":true,"safety_catch_2":true,"no_token_lock":true,"indicator_free":true,"spigot":true,"chute_clear":true,"drum_free":true,"interrupter_makes":true,"interrupter_breaks":true,"rest_contact":true,"key_contact_makes":true,"key_contact_breaks":true,"key_lock":true,"needle_coil":true,"needle_free":true,"needle_right_way":true,"lss_contact_breaks":true,"side_lock":true,"drain":true,"bnpr_slow":true},"electrics":{"battery_right_way":true,"battery_charged":true,"battery_connected":true,"local_charged":true,"local_connected":true,"plunger_makes":true,"bell_coil":true,"tone_unit":true,"relay_coil":true,"relay_free":true,"relay_strong":true,"relay_right_way":true,"relay_turns":true,"fvt_drops":true,"tracks_fed":true}},"suspended":"","plan":[],"obstructed":false,"books":{"entries":5,"causes":[],"barred":[],"unphased":[],"provided":null}}');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY, started TEXT NOT NULL, version TEXT NOT NULL, setup TEXT NOT NULL
);
INSERT INTO "runs" VALUES(1,'2026-12-20T02:47:44.448+00:00','0.1.0','{"settings":{"type":"neale-ball","station":"A","far_station":"B","electrified":false,"line_volts":null,"local_volts":12.0,"polarity":"normal","tokens":16,"first_token":1,"token_class":"a","lss":"electrical","auto_tol":false,"spread":[]},"timing":{"settle_ms":20,"debounce_ms":10,"operate_delay_ms":0},"wired":["sense-in","sense-out"],"auto":false,"may_mislead":true}');
CREATE TABLE scans (
    id INTEGER PRIMARY KEY, run INTEGER NOT NULL REFERENCES runs, t_ms INTEGER NOT NULL,
    inputs TEXT, commands TEXT, outputs TEXT, readings TEXT, checkpoint TEXT
);
INSERT INTO "scans" VALUES(1,1,21,'{"sense-in":0.0,"sense-out":0.0}',NULL,'{"line-send":0.0,"line-negative":0.0,"line-break":0.0,"bell":0.0,"tcf-lock":0.0,"tgt-lock":0.0,"lss":0.0,"needle-left":0.0,"needle-right":0.0,"token-release":0.0,"alarm":0.0}','{"handle":"closed","turning":"no","needle":"centre","bell":"off","lock":"none","commutator":"normal","key":"out","plunger":"out","tokens":"16","indicator":"green","jaw":"empty","issued":"none","side-key":"in","lever":"on","lss":"on","line-clear":"unused","fvt":"clear","alarm":""}','{"mechanism":{"magazine":{"races":[[{"number":1,"token_class":"a","stations":"A-B"},{"number":5,"token_class":"a","stations":"A-B"},{"number":9,"token_class":"a","stations":"A-B"},{"number":13,"token_class":"a","stations":"A-B"}],[{"number":2,"token_class":"a","stations":"A-B"},{"number":6,"token_class":"a","stations":"A-B"},{"number":10,"token_class":"a","stations":"A-B"},{"number":14,"token_class":"a","stations":"A-B"}],[{"number":3,"token_class":"a","stations":"A-B"},{"number":7,"token_class":"a","stations":"A-B"},{"number":11,"token_class":"a","stations":"A-B"},{"number":15,"token_class":"a","stations":"A-B"}],[{"number":4,"token_class":"a","stations":"A-B"},{"number":8,"token_class":"a","stations":"A-B"},{"number":12,"token_class":"a","stations":"A-B"},{"number":16,"token_class":"a","stations":"A-B"}]],"selector_emptied":false},"handle":"closed","turn":null,"commutator_reversed":false,"key_in":false,"plunger_in":false,"jaw":null,"issued":null,"side_key":null,"needle":0,"relay":0,"bell":false,"lock":"none","tcf_stuck":false,"tgt_stuck":false,"bnpr_until":null,"lever_off":false,"lever_proved":false,"line_clear_used":false,"fvt_occupied":false,"alarm":"","parts":{"forced_drop":true,"tcf_armature_free":true,"tgt_armature_free":true,"tcf_coil":true,"tgt_coil":true,"check_notch":true,"handle_free":true,"commutator_free":true,"safety_catch":true,"safety_catch_2":true,"no_token_lock":true,"indicator_free":true,"spigot":true,"chute_clear":true,"drum_free":true,"interrupter_makes":true,"interrupter_breaks":true,"rest_contact":true,"key_contact_makes":true,"key_contact_breaks":true,"key_lock":true,"needle_coil":true,"needle_free":true,"needle_right_way":true,"lss_contact_breaks":true,"side_lock":true,"drain":true,"bnpr_slow":true},"electrics":{"battery_right_way":true,"battery_charged":true,"battery_connected":true,"local_charged":true,"local_connected":true,"plunger_makes":true,"bell_coil":true,"tone_unit":true,"relay_coil":true,"relay_free":true,"relay_strong":true,"relay_right_way":true,"relay_turns":true,"fvt_drops":true,"tracks_fed":true}},"standing":{"queue":[],"unfinished":[],"paused_until":null,"suspended":"","lost":"","known":true,"quitting":false},"ear":{"ringing":false,"changed_at":0,"began_at":null,"ended_at":null,"gaps":[],"prolonged":false,"spoiled":false},"hand":{"strokes":[],"until":null,"let_go_at":null},"duty":null,"lines":[{"send":false,"negative":false,"ours":false,"moved_at":null,"settled_at":null,"flow":{"level":0,"deaf_until":null,"operates_at":null},"ma":0.0}],"contacts":{},"samples":{},"outputs":{"line-send":0.0,"line-negative":0.0,"line-break":0.0,"bell":0.0,"tcf-lock":0.0,"tgt-lock":0.0,"lss":0.0,"needle-left":0.0,"needle-right":0.0,"token-release":0.0,"alarm":0.0},"books":{"entries":0,"causes":[],"barred":[],"unphased":[],"provided":null},"beats":{"counted":{"ringing":false,"changed_at":0,"began_at":null,"ended_at":null,"gaps":[],"prolonged":false,"spoiled":false},"announced":false}}');
INSERT INTO "scans" VALUES(2,1,22,NULL,'[{"action":{"verb":"key","args":["in"]},"at_once":false}]',NULL,'{"key":"in"}',NULL);
INSERT INTO "scans" VALUES(3,1,2222,NULL,'[{"action":{"verb":"press","args":[]},"at_once":false}]','{"line-send":1.0}','{"plunger":"in"}',NULL);
INSERT INTO "scans" VALUES(4,1,2230,'{"sense-out":1.0}',NULL,'{"needle-right":1.0}','{"needle":"right"}',NULL);
INSERT INTO "scans" VALUES(5,1,2240,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(6,1,2422,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(7,1,3528,'{"sense-out":0.0}',NULL,'{"needle-right":0.0}','{"needle":"centre"}',NULL);
INSERT INTO "scans" VALUES(8,1,3538,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(9,1,3590,'{"sense-out":1.0}',NULL,'{"needle-right":1.0}','{"needle":"right"}',NULL);
INSERT INTO "scans" VALUES(10,1,3600,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(11,1,4422,NULL,'[{"action":{"verb":"release","args":[]},"at_once":false}]','{"line-send":0.0}','{"plunger":"out"}',NULL);
INSERT INTO "scans" VALUES(12,1,4422,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(13,1,4426,'{"sense-out":0.0}',NULL,'{"needle-right":0.0}','{"needle":"centre"}',NULL);
INSERT INTO "scans" VALUES(14,1,4436,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(15,1,4443,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(16,1,5530,'{"sense-in":1.0}',NULL,'{"bell":1.0,"tgt-lock":1.0,"needle-left":1.0}','{"needle":"left","bell":"on","lock":"tgt"}',NULL);
INSERT INTO "scans" VALUES(17,1,5540,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(18,1,6422,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(19,1,6531,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(20,1,6622,NULL,'[{"action":{"verb":"turn","args":["tgt"]},"at_once":false}]',NULL,'{"turning":"yes"}',NULL);
INSERT INTO "scans" VALUES(21,1,6822,NULL,NULL,'{"line-break":1.0,"bell":0.0,"tgt-lock":0.0,"needle-left":0.0}','{"needle":"centre","bell":"off","lock":"none"}',NULL);
INSERT INTO "scans" VALUES(22,1,6828,'{"sense-in":0.0}',NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(23,1,6838,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(24,1,6882,NULL,NULL,'{"line-break":0.0}',NULL,NULL);
INSERT INTO "scans" VALUES(25,1,6890,'{"sense-in":1.0}',NULL,'{"bell":1.0,"tgt-lock":1.0,"needle-left":1.0,"token-release":1.0}','{"handle":"tgt","needle":"left","bell":"on","lock":"tgt","commutator":"reversed","tokens":"15","issued":"3"}',NULL);
INSERT INTO "scans" VALUES(26,1,6900,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "scans" VALUES(27,1,7190,NULL,NULL,'{"token-release":0.0}','{"turning":"no"}',NULL);
INSERT INTO "scans" VALUES(28,1,7722,NULL,'[{"action":{"verb":"train","args":["12627"]},"at_once":false}]',NULL,NULL,NULL);
INSERT INTO "scans" VALUES(29,1,8821,NULL,'[{"action":{"verb":"pn","args":["received","24"]},"at_once":false}]',NULL,NULL,NULL);
INSERT INTO "scans" VALUES(30,1,9922,NULL,'[{"action":{"verb":"correct","args":["1","","pn=42"]},"at_once":false}]',NULL,NULL,NULL);
CREATE INDEX checkpoints ON scans (id) WHERE checkpoint IS NOT NULL;
COMMIT;
