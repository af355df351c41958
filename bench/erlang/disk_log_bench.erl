%% Records a second through disk_log: main([alog | log_terms | read, Count]).
-module(disk_log_bench).
-export([main/1]).

-define(BATCH, 1000).

main([What, CountText]) ->
    Count = list_to_integer(CountText),
    Record = binary:copy(<<"x">>, 100),
    {ok, Log} = disk_log:open([{name, bench}, {file, "bench"}, {type, wrap},
                               {size, {50000000, 4}}]),
    Work = work(What, Log, Record, Count),
    {Microseconds, ok} = timer:tc(Work),
    ok = disk_log:close(Log),
    io:format("~b~n", [Count * 1000000 div Microseconds]).

work("alog", Log, Record, Count) ->
    fun() -> alog(Log, Record, Count), disk_log:sync(Log) end;
work("log_terms", Log, Record, Count) ->
    Batch = lists:duplicate(?BATCH, Record),
    fun() -> log_terms(Log, Batch, Count div ?BATCH), disk_log:sync(Log) end;
work("read", Log, Record, Count) ->
    ok = (work("log_terms", Log, Record, Count))(),
    fun() -> Count = read(Log, start, 0), ok end.

alog(_, _, 0) -> ok;
alog(Log, Record, Left) ->
    ok = disk_log:alog(Log, Record),
    alog(Log, Record, Left - 1).

log_terms(_, _, 0) -> ok;
log_terms(Log, Batch, Left) ->
    ok = disk_log:log_terms(Log, Batch),
    log_terms(Log, Batch, Left - 1).

read(Log, Continuation, Count) ->
    case disk_log:chunk(Log, Continuation) of
        eof -> Count;
        {Next, Records} -> read(Log, Next, Count + length(Records))
    end.
