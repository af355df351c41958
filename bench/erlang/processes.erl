%% Erlang's side of runtime.bench.ts. Prints a rate a second, or bytes for `memory`.
-module(processes).
-export([main/1, init/1, handle_call/3, handle_cast/2]).

-define(RING, 1000).
-define(BATCH, 1000).

main(["memory", CountText]) ->
    Count = list_to_integer(CountText),
    Before = erlang:memory(processes_used),
    starts(Count),
    erlang:garbage_collect(),
    io:format("~f~n", [(erlang:memory(processes_used) - Before) / Count]);
main([Name, CountText]) ->
    Count = list_to_integer(CountText),
    Work = prepare(Name),
    Work(Count div 10),
    {Micros, _} = timer:tc(fun() -> Work(Count) end),
    io:format("~f~n", [Count * 1.0e6 / Micros]).

prepare("calls") -> Server = server(0), fun(Count) -> calls(Server, Count) end;
prepare("casts") -> Server = server(0), fun(Count) -> casts(Server, Count) end;
prepare("starts") -> fun starts/1;
prepare("server_ring") ->
    First = server(none),
    gen_server:cast(First, {next, ring(First, fun server/1)}),
    fun(Count) -> gen_server:cast(First, {token, Count, self()}), receive done -> ok end end;
prepare("task_ring") ->
    First = spawn(fun() -> receive {next, Next} -> relay(Next) end end),
    First ! {next, ring(First, fun(Next) -> spawn(fun() -> relay(Next) end) end)},
    fun(Count) -> First ! {token, Count, self()}, receive done -> ok end end.

server(State) ->
    {ok, Server} = gen_server:start(?MODULE, State, []),
    Server.

calls(_, 0) -> ok;
calls(Server, Left) -> gen_server:call(Server, {add, 1}), calls(Server, Left - 1).

%% A call after each batch keeps the mailbox short, which is when casts are fastest.
casts(_, 0) -> ok;
casts(Server, Left) ->
    gen_server:cast(Server, {add, 1}),
    Left rem ?BATCH =:= 1 andalso gen_server:call(Server, {add, 0}),
    casts(Server, Left - 1).

starts(0) -> ok;
starts(Left) -> server(0), starts(Left - 1).

ring(First, Start) -> lists:foldl(fun(_, Next) -> Start(Next) end, First, lists:seq(2, ?RING)).

relay(Next) ->
    receive
        {token, 0, Owner} -> Owner ! done;
        {token, Left, Owner} -> Next ! {token, Left - 1, Owner}
    end,
    relay(Next).

init(State) -> {ok, State}.

handle_call({add, By}, _From, N) -> {reply, N + By, N + By}.

handle_cast({add, By}, N) -> {noreply, N + By};
handle_cast({next, Next}, _) -> {noreply, Next};
handle_cast({token, 0, Owner}, Next) -> Owner ! done, {noreply, Next};
handle_cast({token, Left, Owner}, Next) ->
    gen_server:cast(Next, {token, Left - 1, Owner}),
    {noreply, Next}.
