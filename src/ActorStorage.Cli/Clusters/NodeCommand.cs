using System.CommandLine;
using System.Net;
using ActorStorage.Cli.Shell;
using ActorStorage.Cluster.Control;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Processes;
using ActorStorage.Cluster.Security;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Clusters;

internal sealed class NodeCommand : ToolCommand
{
    private const int LargestTokenFile = 1024;

    private readonly NetworkFlags _network;
    private readonly Option<string> _state = Flags.State();
    private readonly Option<string> _join = new Option<string>("--join")
    {
        Description = "The address that up printed.",
        HelpName = "URL",
    }.Required();
    private readonly Option<int?> _nodes = Flags.Count(
        "--nodes",
        "How many spares to add at the first join. The default is 1.",
        1,
        ControlRoutes.MostNodesOfAGuest
    );
    private readonly Option<string?> _token = new("--token-file")
    {
        Description = "The cluster's token, for joining on loopback without --tls.",
        HelpName = "FILE",
    };

    public NodeCommand()
        : base(
            "node",
            "Join a cluster that is up, perhaps from another host, with nodes whose disks are here.",
            "node --join https://192.0.2.1:24000 --listen 192.0.2.2 --tls certs/192.0.2.2 --nodes 2",
            "node --join http://127.0.0.1:23000 --token-file .actorstorage/cluster/token --state guest"
        )
    {
        foreach (var option in new Option[] { _join, _nodes, _token, _state })
            Add(option);
        _network = new NetworkFlags(this);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var listen = _network.Listen(parsed) ?? IPAddress.Loopback;
        var tls = _network.Tls(parsed);
        var tokenFile = parsed.GetValue(_token);
        TlsIdentity.CheckListening(listen, tls);
        var join = ReadAddress(parsed.GetRequiredValue(_join), tls is not null);
        if (tls is null && tokenFile is null)
            throw new BadInputException(
                "without --tls, give --token-file: it is cluster/token in the cluster's state folder"
            );
        var token = tokenFile is null ? null : TextFile.Read(tokenFile, LargestTokenFile).Trim();
        if (tokenFile is not null && token?.All(char.IsAsciiLetterOrDigit) == false)
            throw new BadInputException($"--token-file: {UserText.Printable(tokenFile)} holds no token");

        var joins = 0;
        var options = new GuestOptions(
            join,
            token,
            listen,
            tls is null ? null : TlsIdentity.Load(tls),
            parsed.GetValue(_nodes) ?? 1,
            Joined
        );
        await GuestProcess.RunAsync(new StateFolder(parsed.GetRequiredValue(_state)), options, cancellation);
        return ExitCode.Done;

        void Joined(JoinResponse response)
        {
            var sentence = $"Joined {join.Authority} with {ProcessText.Of(response.Nodes)}.";
            if (joins++ == 0)
                terminal.Result(new { Pid = Environment.ProcessId, response.Nodes }, output =>
                    output.WriteLine(sentence)
                );
            else
                terminal.Error.WriteLine(sentence);
        }
    }

    private static Uri ReadAddress(string text, bool hasTls)
    {
        if (!Uri.TryCreate(text, UriKind.Absolute, out var address) || address.Scheme is not ("http" or "https"))
            throw new BadInputException(
                $"--join takes the address that up printed, such as https://HOST:PORT, not {UserText.Quote(text)}"
            );
        if (address.Scheme == "http" && !address.IsLoopback)
            throw new BadInputException($"--join {address.Authority} is not loopback, so it needs https and --tls DIR");
        if ((address.Scheme == "https") != hasTls)
            throw new BadInputException("an https address and --tls go together");
        return address;
    }
}
