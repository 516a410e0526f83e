using System.CommandLine;
using ActorStorage.Cli.Runs;
using ActorStorage.Cli.Shell;
using ActorStorage.Cluster.Control;
using ActorStorage.Cluster.Dashboard;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Processes;
using ActorStorage.Emulation.Clients;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol.Messages;
using ActorStorage.S3.Accounts;

namespace ActorStorage.Cli.Clusters;

internal sealed class UpCommand : ToolCommand
{
    private readonly ScenarioFlags _scenario;
    private readonly JournalFlags _journal;
    private readonly NetworkFlags _network;
    private readonly Option<int?> _processes = Flags.Count(
        "--processes",
        "How many to spread the nodes over: 4, or as last time.",
        1,
        ClusterPlan.MostProcesses
    );
    private readonly Option<bool> _detach = new("--detach")
    {
        Description = "Return once the cluster serves, and leave it running.",
    };
    private readonly Option<int?> _port = Flags.Count(
        "--port",
        "The endpoint's port. By default a free one is chosen, and kept.",
        1,
        65535
    );
    private readonly Option<double?> _speed = Flags.Number(
        "--speed",
        "Cluster seconds for each real second: disks age and are rebuilt faster."
    );

    public UpCommand()
        : base(
            "up",
            "Start a cluster of processes on this machine, or start again the one that the state folder holds.",
            "up --detach",
            "up --processes 8 --set cluster.spares=4",
            "up wear --speed 86400"
        )
    {
        _scenario = new ScenarioFlags(this);
        foreach (var option in new Option[] { _processes, _detach, _port, _speed })
            Add(option);
        _network = new NetworkFlags(this);
        _journal = new JournalFlags(this);
    }

    protected override async Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var folder = new StateFolder(_journal.StateFolder(parsed));
        var options = new UpOptions
        {
            Scenario = _scenario.Source(parsed) is null ? null : _scenario.Read(parsed),
            Overrides = _scenario.Overrides(parsed),
            Processes = parsed.GetValue(_processes),
            Port = parsed.GetValue(_port),
            Speed = parsed.GetValue(_speed),
            Listen = _network.Listen(parsed),
            Tls = _network.Tls(parsed),
            Journal = _journal.ConnectionString(parsed),
            Warn = terminal.Warn,
        };
        // A damaged file is reported before any process starts.
        AccountStore.Read(folder.Root);
        Print(terminal, await StartUp.RunAsync(folder, options, cancellation), folder);
        if (!parsed.GetValue(_detach))
            await WatchUntilDownAsync(folder, terminal, cancellation);
        return ExitCode.Done;
    }

    private static void Print(Terminal terminal, ClusterSummary cluster, StateFolder folder)
    {
        if (cluster.Collapsed)
            terminal.Warn(new StorageException(ErrorCode.Collapsed).Message);
        var account = AccountStore.Read(folder.Root).Named(AccountStore.FirstName);
        var dashboard = DashboardRoutes.Link(cluster.Endpoint, folder.ReadToken());
        var processes = cluster.Processes.Where(process => process.Pid is not null);
        terminal.Result(
            new
            {
                cluster.Endpoint,
                account.AccessKey,
                account.SecretKey,
                dashboard,
                cluster.Join,
                cluster.RunId,
                processes,
            },
            output =>
            {
                ProcessText.Write(output, cluster.Processes);
                output.WriteLine($"The cluster is up at {cluster.Endpoint}");
                output.WriteLine($"Watch it, and break it, at {dashboard}");
                output.WriteLine("Use it with any S3 client, as in:");
                output.WriteLine(
                    $"  AWS_ACCESS_KEY_ID={account.AccessKey} AWS_SECRET_ACCESS_KEY={account.SecretKey} "
                        + $"aws --endpoint-url {cluster.Endpoint} --region us-east-1 s3 ls"
                );
                if (cluster.Join is not null)
                    output.WriteLine(
                        $"Other hosts join with: actorstorage node --join {cluster.Join} --listen ADDRESS --tls DIR"
                    );
            }
        );
    }

    private static async Task WatchUntilDownAsync(StateFolder folder, Terminal terminal, CancellationToken cancellation)
    {
        terminal.Error.WriteLine(
            "Ctrl-C takes it down. Its events follow; break it from another terminal with: actorstorage console"
        );
        using var client = new ControlClient(folder);
        try
        {
            await client.WatchAsync(line => terminal.Error.WriteLine(ProcessText.Of(line)), cancellation);
        }
        catch (OperationCanceledException)
        {
            await Launcher.StopAllAsync(folder);
        }
        catch (JobFailedException) when (!folder.ShouldRun)
        {
            // The down command was given elsewhere.
        }
        terminal.Error.WriteLine("The cluster is down.");
    }
}
