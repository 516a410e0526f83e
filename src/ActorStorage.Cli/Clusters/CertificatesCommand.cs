using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Cluster.Security;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;

namespace ActorStorage.Cli.Clusters;

internal sealed class CertificatesCommand : ToolCommand
{
    private readonly Argument<string[]> _hosts = new("HOST")
    {
        Description = "Each host's address or name.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _out = new Option<string>("--out")
    {
        Description = "Gets the authority, and a folder for each host. An authority that is there signs again.",
        HelpName = "DIR",
    }.Required();

    public CertificatesCommand()
        : base(
            "certificates",
            "Make the certificates with which the hosts of one cluster know each other.",
            "certificates 192.0.2.1 192.0.2.2 --out certs"
        )
    {
        Add(_hosts);
        Add(_out);
    }

    protected override Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var hosts = parsed.GetRequiredValue(_hosts);
        var folder = parsed.GetRequiredValue(_out);
        if (folder is "" || File.Exists(folder))
            throw new BadInputException($"--out must name a folder, not {UserText.Quote(folder)}");
        var issued = hosts
            .Zip(CertificateAuthority.Issue(folder, hosts), (host, made) => new { Host = host, Folder = made })
            .ToList();
        terminal.Result(new { Hosts = issued }, output =>
        {
            TextTable.Write(
                output,
                ["host", "its folder for --tls"],
                issued.Select(one => new[] { one.Host, one.Folder })
            );
            output.WriteLine("Copy each folder to its host. Keep ca-key.pem to yourself: whoever has it can join.");
        });
        return Task.FromResult(ExitCode.Done);
    }
}
