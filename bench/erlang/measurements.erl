%% A gen_server that does one Mnesia transaction and one disk_log append a report. The table is in
%% RAM, reports are casts, and the log is written asynchronously and synced once at the end.
-module(measurements).
-export([main/1, init/1, handle_call/3, handle_cast/2]).

-record(meas, {id, last, max, min, thresholds}).

main([TotalText, CountText]) ->
    [Total, Count] = [list_to_integer(Text) || Text <- [TotalText, CountText]],
    logger:set_primary_config(level, error),
    ok = mnesia:start(),
    {atomic, ok} = mnesia:create_table(meas, [{attributes, record_info(fields, meas)}]),
    Thresholds = [{upper, 900, 850, false}, {lower, -100, -50, false}],
    [mnesia:dirty_write(#meas{id = Id, max = 0, min = 0, thresholds = Thresholds})
     || Id <- lists:seq(0, Count - 1)],
    {ok, Server} = gen_server:start(?MODULE, [], [{spawn_opt, [{message_queue_data, off_heap}]}]),
    {Micros, _} = timer:tc(fun() -> send(Server, Total, Count) end),
    io:format("~f~n", [Total * 1.0e6 / Micros]).

send(Server, 0, _) -> gen_server:call(Server, sync, infinity);
send(Server, Left, Count) ->
    gen_server:cast(Server, {report, Left rem Count, Left rem 500, os:system_time(millisecond)}),
    %% Mnesia's receives search the mailbox, so a long queue would slow the server down.
    Left rem 50 =:= 0 andalso gen_server:call(Server, ping, infinity),
    send(Server, Left - 1, Count).

init([]) ->
    disk_log:open([{name, reports}, {file, "reports"}, {type, wrap}, {size, {10000000, 10}}]).

handle_call(ping, _From, Log) -> {reply, ok, Log};
handle_call(sync, _From, Log) -> {reply, disk_log:sync(Log), Log}.

handle_cast({report, Id, Value, Time}, Log) ->
    {atomic, ok} = mnesia:transaction(fun() ->
        [Meas] = mnesia:read(meas, Id, write),
        mnesia:write(Meas#meas{last = {Value, Time},
                               max = max(Value, Meas#meas.max),
                               min = min(Value, Meas#meas.min),
                               thresholds = [check(T, Value) || T <- Meas#meas.thresholds]})
    end),
    Extra = {{name, Id}, {value, Value}, {time, Time}, {info, undefined}},
    ok = disk_log:alog(Log, {meshMeasurementReport, mesh_server, Time, Extra}),
    {noreply, Log}.

check({upper, On, Off, Was}, V) -> {upper, On, Off, V > On orelse (Was andalso V >= Off)};
check({lower, On, Off, Was}, V) -> {lower, On, Off, V < On orelse (Was andalso V =< Off)}.
