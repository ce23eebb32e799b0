Minimize
 cost: 3 van + 5 truck
Subject To
 town: 2 van + 5 truck >= 6
 coast: van + 2 truck >= 3
General
 van truck
End
