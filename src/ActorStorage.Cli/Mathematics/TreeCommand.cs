using System.CommandLine;
using ActorStorage.Cli.Shell;
using ActorStorage.Imports.Calculators;
using ActorStorage.Imports.Tables;
using ActorStorage.Reliability.Loss;

namespace ActorStorage.Cli.Mathematics;

internal sealed class TreeCommand : CalcCommand
{
    private readonly Argument<string> _file = new("TREE.csv")
    {
        Description =
            "A row for each kind of part. Columns: part (a path such as rack/node), p, "
            + "and optionally count and needed.",
    };

    private readonly Option<int?> _needed = NeededFlag();
    private readonly Option<DecimalMark?> _decimal = TableFlags.Decimal();

    public TreeCommand()
        : base(
            "tree",
            "The exact chance of loss when nodes sit in racks or sites that can fail too.",
            "calc tree racks.csv --needed 10"
        )
    {
        Add(_file);
        Add(_needed);
        Add(_decimal);
    }

    protected override void Calculate(ParseResult parsed, Terminal terminal)
    {
        var domains = TreeTable.Read(
            parsed.GetRequiredValue(_file),
            new TableOptions(parsed.GetValue(_decimal), terminal.Warn)
        );
        var code = CodeOf(domains.Sum(domain => domain.Dispersals), parsed.GetValue(_needed));
        var loss = FailureDomain.LogLoss(domains, code.Needed);
        terminal.Result(
            new
            {
                code.Dispersals,
                Log10Loss = Log10(loss),
                Nines = Nines(loss),
            },
            output =>
                output.WriteLine(
                    $"{code.Dispersals} dispersals, {code.Needed} needed\nloss probability  {DescribeLoss(loss)}"
                )
        );
    }
}
