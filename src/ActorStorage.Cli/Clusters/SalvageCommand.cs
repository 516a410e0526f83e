using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Cluster.Folders;
using ActorStorage.Cluster.Salvage;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Cli.Clusters;

internal sealed class SalvageCommand : ToolCommand
{
    private readonly Option<string> _state = Flags.State();
    private readonly Option<string> _out = new("--out")
    {
        Description = "A new or empty folder for the files.",
        HelpName = "DIR",
        Required = true,
    };

    public SalvageCommand()
        : base(
            "salvage",
            "Rebuild the files of a cluster that is down from its disks alone, without its journal.",
            "salvage --out rescued",
            "salvage --state /mnt/backup/state --out rescued"
        )
    {
        Add(_state);
        Add(_out);
    }

    protected override Task<int> RunAsync(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var folder = new StateFolder(parsed.GetRequiredValue(_state));
        var target = parsed.GetRequiredValue(_out);
        var report = new Salvager(folder, new SalvageTarget(target), cancellation).Run();
        terminal.Result(report, output =>
        {
            foreach (var note in report.Disks.Concat(report.Notes))
                output.WriteLine(UserText.Printable($"{note.Name} {note.Cause}"));
            foreach (var file in report.Lost)
                output.WriteLine(UserText.Printable($"lost {file.Name}: {file.Cause}"));
            output.WriteLine(
                $"salvaged {UserText.Count(report.FilesSalvaged, "file", "files")} "
                    + $"({Quantities.FormatSize(report.BytesSalvaged)}) into {UserText.Printable(target)}; "
                    + $"{report.FilesLost} lost"
            );
            if (!report.Complete && report.FilesLost == 0)
                output.WriteLine("Pieces without a name were left out, so files may be missing. Keep the disks.");
        });
        return Task.FromResult(report.Complete ? ExitCode.Done : ExitCode.Failed);
    }
}
