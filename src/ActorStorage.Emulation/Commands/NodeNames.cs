using System.Globalization;
using System.Text.RegularExpressions;
using ActorStorage.Emulation.Input;
using ActorStorage.Protocol;

namespace ActorStorage.Emulation.Commands;

/// <summary>The names that a command may use for the parts of a cluster.</summary>
internal sealed partial record NodeNames(int Nodes, int Racks)
{
    public IEnumerable<string> Names =>
        [
            .. Enumerable.Range(1, Nodes).Select(number => $"n{number}"),
            .. Enumerable.Range(1, Racks).Select(number => $"rack{number}"),
            "all",
            "supernode",
            "gateway",
        ];

    /// <param name="list">Such as <c>n2</c>, <c>n1-n4</c>, <c>rack1,n7</c>, <c>all</c> or <c>supernode</c>.</param>
    public NodeId[] Resolve(string list) =>
        list.ToLowerInvariant().Split(',', StringSplitOptions.RemoveEmptyEntries) is [_, ..] names
            ? [.. names.SelectMany(ResolveOne).Distinct()]
            : throw Unknown(list);

    private IEnumerable<NodeId> ResolveOne(string name)
    {
        if (name is "supernode" or "gateway")
            return [name == "supernode" ? NodeId.Supernode : NodeId.Gateway];
        var parts = Numbered().Match(name).Groups;
        var first = Number(parts["first"]);
        var last = Number(parts[parts["last"].Success ? "last" : "first"]);
        var numbers = (name, parts["kind"].Value) switch
        {
            ("all", _) => Enumerable.Range(1, Nodes),
            (_, "n") when first >= 1 && first <= last && last <= Nodes => Enumerable.Range(first, last - first + 1),
            (_, "rack") when first >= 1 && first == last && first <= Racks => Enumerable
                .Range(1, Nodes)
                .Where(number => (number - 1) % Racks == first - 1),
            _ => throw Unknown(name),
        };
        return numbers.Select(number => new NodeId(number));

        static int Number(Group digits) => digits.Success ? int.Parse(digits.Value, CultureInfo.InvariantCulture) : 0;
    }

    private BadInputException Unknown(string name)
    {
        var racks = Racks == 1 ? "rack1" : $"rack1 to rack{Racks}";
        return new($"there is no {UserText.Quote(name)}: the nodes are n1 to n{Nodes}, in {racks}");
    }

    [GeneratedRegex("^(?<kind>n|rack)(?<first>[0-9]{1,9})(-n?(?<last>[0-9]{1,9}))?$")]
    private static partial Regex Numbered();
}
