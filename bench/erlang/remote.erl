%% Casts and calls to a gen_server on a second node, over TCP on loopback and without epmd.
-module(remote).
-behaviour(gen_server).
-export([main/1, init/1, handle_call/3, handle_cast/2]).

main([Work, Count, Schedulers]) ->
    {ok, [[Port]]} = init:get_argument(erl_epmd_port),
    {ok, Peer, Node} = peer:start_link(#{
        name => server, host => "127.0.0.1", longnames => true, connection => standard_io,
        args => ["+S", Schedulers, "-start_epmd", "false", "-erl_epmd_port", Port,
                 "-setcookie", atom_to_list(erlang:get_cookie()),
                 "-kernel", "inet_dist_use_interface", "{127,0,0,1}"]}),
    {ok, Server} = erpc:call(Node, gen_server, start,
                             [?MODULE, 0, [{spawn_opt, [{message_queue_data, off_heap}]}]]),
    N = list_to_integer(Count),
    run(Work, Server, N div 4),
    {Micros, _} = timer:tc(fun() -> run(Work, Server, N) end),
    Expected = N + N div 4,
    Expected = gen_server:call(Server, {add, 0}),
    peer:stop(Peer),
    io:format("~p~n", [N * 1000000 / Micros]).

run("casts", Server, N) -> casts(Server, N), gen_server:call(Server, {add, 0}, infinity);
run("calls", Server, N) -> calls(Server, N).

casts(_, 0) -> ok;
casts(Server, N) -> gen_server:cast(Server, {add, 1}), casts(Server, N - 1).

calls(_, 0) -> ok;
calls(Server, N) -> gen_server:call(Server, {add, 1}), calls(Server, N - 1).

init(Sum) -> {ok, Sum}.
handle_call({add, By}, _, Sum) -> {reply, Sum + By, Sum + By}.
handle_cast({add, By}, Sum) -> {noreply, Sum + By}.
