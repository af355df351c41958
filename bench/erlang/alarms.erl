%% A gen_server that does one Mnesia transaction an alarm: a RAM alarm table and a disc counter.
-module(alarms).
-export([main/1, init/1, handle_call/3, handle_cast/2]).

-record(alarm, {index, fault, name, sender, cause, severity, time}).
-record(event, {name, generated}).

main([TotalText, SendersText]) ->
    [Total, Senders] = [list_to_integer(Text) || Text <- [TotalText, SendersText]],
    logger:set_primary_config(level, error),
    application:set_env(mnesia, dump_log_write_threshold, 100000),
    ok = mnesia:create_schema([node()]),
    ok = mnesia:start(),
    {atomic, ok} = mnesia:create_table(alarm, [{attributes, record_info(fields, alarm)},
                                               {type, ordered_set}]),
    {atomic, ok} = mnesia:create_table(event, [{attributes, record_info(fields, event)},
                                               {disc_copies, [node()]}]),
    mnesia:dirty_write(#event{name = boardFailure, generated = 0}),
    {ok, Server} = gen_server:start(?MODULE, [], []),
    Each = Total div Senders,
    {Micros, _} = timer:tc(fun() ->
        Refs = [element(2, spawn_monitor(fun() -> send(Server, Each) end))
                || _ <- lists:seq(1, Senders)],
        [receive {'DOWN', Ref, _, _, normal} -> ok end || Ref <- Refs]
    end),
    io:format("~f~n", [Each * Senders * 1.0e6 / Micros]).

send(_, 0) -> ok;
send(Server, Left) ->
    ok = gen_server:call(Server, {send_alarm, boardFailure, make_ref(), {board, 7}, fire}, 10000),
    send(Server, Left - 1).

init([]) -> {ok, 1}.

handle_call({send_alarm, Name, Fault, Sender, Cause}, _From, Index) ->
    {atomic, ok} = mnesia:transaction(fun() ->
        [Event] = mnesia:read(event, Name, write),
        mnesia:write(Event#event{generated = Event#event.generated + 1}),
        mnesia:write(#alarm{index = Index, fault = Fault, name = Name, sender = Sender,
                            cause = Cause, severity = minor, time = os:system_time()})
    end),
    {reply, ok, Index + 1}.

handle_cast(_, Index) -> {noreply, Index}.
